#include "mts_freertos.h"

#include "FreeRTOS.h"
#include "task.h"

#if configUSE_TICKLESS_IDLE != 2
#error "Define configUSE_TICKLESS_IDLE as 2 in FreeRTOSConfig.h."
#endif
#if !defined(MTS_STOPWATCH_HZ) || !defined(MTS_STOPWATCH_BITS)
#error "Define MTS_STOPWATCH_HZ and MTS_STOPWATCH_BITS in FreeRTOSConfig.h."
#endif
#if configNUMBER_OF_CORES > 1
#error "The port drives one core."
#endif
#if !defined(__ARM_ARCH_PROFILE) || __ARM_ARCH_PROFILE != 'M'
#error "The port masks interrupts as a Cortex-M does."
#endif
#ifndef MTS_TRACE_IDLE
#define MTS_TRACE_IDLE(period)
#endif

#define LEAST(a, b) ((a) < (b) ? (a) : (b))

/* ---- Time ---- */

#define COUNT_HZ ((uint32_t)(MTS_STOPWATCH_HZ))
#define TICK_HZ ((uint32_t)(configTICK_RATE_HZ))
#define MICROSECOND_HZ UINT32_C(1000000)
#define COUNT_MASK (UINT32_MAX >> (32 - (MTS_STOPWATCH_BITS)))

/* A count and a tick are each a whole number of parts, so no fraction of a tick is ever lost. Any
 * common factor of the rates will do, and a greater one allows longer sleeps. */
#define COMMON_TWOS ((COUNT_HZ | TICK_HZ) & (0 - (COUNT_HZ | TICK_HZ)))
#define COMMON_FACTOR (COUNT_HZ % TICK_HZ == 0 ? TICK_HZ : COMMON_TWOS)
#define PARTS_PER_COUNT (TICK_HZ / COMMON_FACTOR)
#define PARTS_PER_TICK (COUNT_HZ / COMMON_FACTOR)

/* A sleep ends before the stopwatch, its parts or its microseconds wrap, with a quarter to spare. */
#define MICROSECONDS_WRAP ((uint64_t)UINT32_MAX * COUNT_HZ / MICROSECOND_HZ)
#define FIRST_WRAP LEAST(LEAST(COUNT_MASK, UINT32_MAX / PARTS_PER_COUNT), MICROSECONDS_WRAP)
#define LONGEST_TICKS ((uint32_t)(FIRST_WRAP / 4 * 3 * PARTS_PER_COUNT / PARTS_PER_TICK))

typedef char the_stopwatch_must_count_at_least_once_a_tick[COUNT_HZ >= TICK_HZ ? 1 : -1];
typedef char the_stopwatch_must_not_wrap_within_two_ticks[LONGEST_TICKS >= 1 ? 1 : -1];

/* Converts between two rates, and rounds up. The compiler does the divisions, which are slow. */
#define FRACTION(from_hz, to_hz) ((((uint64_t)((to_hz) % (from_hz)) << 32) + (from_hz) - 1) / (from_hz))
#define CONVERT(time, from_hz, to_hz) \
    ((time) * ((to_hz) / (from_hz)) + (uint32_t)(((time) * FRACTION(from_hz, to_hz) + UINT32_MAX) >> 32))

static uint32_t to_microseconds(uint32_t counts)
{
    return CONVERT(counts, COUNT_HZ, MICROSECOND_HZ);
}

static uint32_t to_counts(uint32_t microseconds)
{
    return CONVERT(microseconds, MICROSECOND_HZ, COUNT_HZ);
}

static uint32_t minus_or_zero(uint32_t a, uint32_t b)
{
    return a > b ? a - b : 0;
}

static struct {
    uint32_t reading; /* of the stopwatch */
    uint32_t parts;   /* from the last tick that the kernel was given, to that reading */
} mark;

static uint32_t counts_since_mark(void)
{
    return (mts_board_stopwatch() - mark.reading) & COUNT_MASK;
}

static void move_mark_to_now(void)
{
    uint32_t counts = counts_since_mark();
    mark.reading = (mark.reading + counts) & COUNT_MASK;
    mark.parts += counts * PARTS_PER_COUNT;
}

static uint32_t counts_from_mark_to(uint32_t ticks)
{
    return (minus_or_zero(ticks * PARTS_PER_TICK, mark.parts) + PARTS_PER_COUNT - 1) / PARTS_PER_COUNT;
}

/* Gives the kernel the ticks that have passed, of which `skippable` can wake no task, and sets the
 * wake-up for the next. Returns whether another task should run. */
static bool catch_up(uint32_t skippable)
{
    move_mark_to_now();
    uint32_t ticks = mark.parts / PARTS_PER_TICK;
    mark.parts -= ticks * PARTS_PER_TICK;
    mts_board_set_wake_up(mark.reading, counts_from_mark_to(1));

    uint32_t skipped = LEAST(ticks, skippable);
    if (skipped > 0)
        vTaskStepTick((TickType_t)skipped);
    bool task_woken = false;
    for (ticks -= skipped; ticks > 0; ticks--)
        task_woken |= xTaskIncrementTick() != pdFALSE;
    return task_woken;
}

/* Replaces the kernel's weak function, which would start SysTick. */
void vPortSetupTimerInterrupt(void);
void vPortSetupTimerInterrupt(void)
{
    mark.reading = mts_board_stopwatch() & COUNT_MASK;
    mts_board_set_wake_up(mark.reading, counts_from_mark_to(1));
}

void mts_freertos_on_wake_up(void)
{
    UBaseType_t mask = taskENTER_CRITICAL_FROM_ISR();
    BaseType_t task_woken = catch_up(0) ? pdTRUE : pdFALSE;
    taskEXIT_CRITICAL_FROM_ISR(mask);
    portYIELD_FROM_ISR(task_woken);
}

/* ---- Locks and limits. On a Cortex-M, an interrupt's critical section serves a task too. ---- */

static uint16_t lock_counts[MTS_IDLE_MAX_STATES];
static uint32_t locked;
static mts_freertos_limit *limits; /* the least first */

static void count_locks(uint32_t states, int change)
{
    configASSERT(states >> MTS_IDLE_MAX_STATES == 0);
    UBaseType_t mask = taskENTER_CRITICAL_FROM_ISR();
    locked = 0;
    for (uint32_t state = 0; state < MTS_IDLE_MAX_STATES; state++) {
        if (states >> state & 1) {
            int32_t count = lock_counts[state] + change;
            bool balanced = count >= 0 && count <= UINT16_MAX;
            configASSERT(balanced);
            if (balanced)
                lock_counts[state] = (uint16_t)count;
        }
        if (lock_counts[state] > 0)
            locked |= UINT32_C(1) << state;
    }
    taskEXIT_CRITICAL_FROM_ISR(mask);
}

void mts_freertos_lock(uint32_t states)
{
    count_locks(states, 1);
}

void mts_freertos_unlock(uint32_t states)
{
    count_locks(states, -1);
}

void mts_freertos_limit_latency(mts_freertos_limit *limit, uint32_t latency_us)
{
    UBaseType_t mask = taskENTER_CRITICAL_FROM_ISR();
    mts_freertos_limit **link = &limits;
    while (*link && *link != limit)
        link = &(*link)->next;
    if (*link)
        *link = limit->next;

    if (latency_us != MTS_NEVER) {
        link = &limits;
        while (*link && (*link)->latency_us < latency_us)
            link = &(*link)->next;
        limit->latency_us = latency_us;
        limit->next = *link;
        *link = limit;
    }
    taskEXIT_CRITICAL_FROM_ISR(mask);
}

/* ---- Sleep. A period starts at the mark, and runs in a critical section. ---- */

/* Only the idle task uses these. */
static mts_idle *idle;
static mts_freertos_period last_period;
static bool last_period_is_news, kernel_offered_sleep;

void mts_freertos_init(mts_idle *governor)
{
    configASSERT(governor != NULL);
    idle = governor;
}

/* From the Cortex-M3 up, a critical section raises BASEPRI, and the interrupts that it masks could
 * not wake the processor. Those that PRIMASK holds back can. */
static bool sleep_in(uint32_t state)
{
#if __ARM_ARCH_ISA_THUMB == 1
    return mts_board_sleep(state);
#else
    __asm volatile("cpsid i" ::: "memory");
    portENABLE_INTERRUPTS();
    bool interrupted = mts_board_sleep(state);
    portDISABLE_INTERRUPTS();
    __asm volatile("cpsie i" ::: "memory");
    return interrupted;
#endif
}

/* Sleeps as chosen, so as to be awake `end` counts after the mark. Returns whether an interrupt came. */
static bool sleep_until(uint32_t end, const mts_idle_choice *choice)
{
    uint32_t wake_up = minus_or_zero(end, to_counts(choice->exit_us));
    while (counts_since_mark() < wake_up) {
        mts_board_set_wake_up(mark.reading, wake_up);
        if (sleep_in(choice->state))
            return true;
    }
    return false;
}

/* Follows the governor until an interrupt comes or `ticks` have passed, and fills `period` in.
 * Returns false, at once, if every state is ruled out. */
static bool sleep_through(uint32_t ticks, mts_freertos_period *period)
{
    move_mark_to_now();
    uint32_t timer = counts_from_mark_to(ticks);
    period->timer_us = to_microseconds(timer);
    period->latency_limit_us = limits ? limits->latency_us : MTS_NEVER;
    period->locked = locked;

    mts_idle_choice choice;
    if (mts_idle_begin(idle, period->timer_us, period->latency_limit_us, locked, &choice) != MTS_OK)
        return false;
    uint32_t end;
    do {
        end = choice.until_us < period->timer_us ? to_counts(choice.until_us) : timer;
        if (sleep_until(LEAST(end, timer), &choice)) {
            /* The interrupt came one exit latency ago. */
            uint32_t idle_us = minus_or_zero(to_microseconds(counts_since_mark()), choice.exit_us);
            period->idle_us = LEAST(idle_us, period->timer_us);
            return true;
        }
    } while (end < timer && mts_idle_deepen(idle, &choice) == MTS_OK);

    /* What the chip did not use of its exit latency is no period of its own to learn from. */
    while (end >= timer && counts_since_mark() < timer)
        continue;
    period->idle_us = period->timer_us;
    return true;
}

/* The scheduler is suspended, and no task is due for `ticks`. */
static void idle_for(uint32_t ticks)
{
    taskENTER_CRITICAL();
    bool slept = eTaskConfirmSleepModeStatus() != eAbortSleep && sleep_through(ticks, &last_period);
    if (slept)
        (void)catch_up(ticks - 1); /* The kernel switches tasks when it resumes the scheduler. */
    taskEXIT_CRITICAL();

    if (slept) {
        last_period_is_news = true;
        MTS_TRACE_IDLE(&last_period);
    }
}

/* This waits until there is nothing to do again, so that it does not delay what ended the period. */
static void learn(void)
{
    if (last_period_is_news)
        (void)mts_idle_end(idle, last_period.idle_us);
    last_period_is_news = false;
}

void vPortSuppressTicksAndSleep(TickType_t expected_ticks)
{
    kernel_offered_sleep = true;
    learn();
    idle_for((uint32_t)LEAST(expected_ticks + UINT64_C(0), LONGEST_TICKS));
}

/* The idle task calls its hook and offers sleep in turns. If it made no offer, a task is due. Without
 * preemption, that task may even be ready. */
void mts_freertos_on_idle(void)
{
    learn();
    if (configUSE_PREEMPTION && !kernel_offered_sleep) {
        vTaskSuspendAll();
        idle_for(1);
        (void)xTaskResumeAll();
    }
    kernel_offered_sleep = false;
}
