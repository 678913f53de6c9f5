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
#ifndef MTS_STOPWATCH_LEAD
#define MTS_STOPWATCH_LEAD 0
#endif
#ifndef MTS_TRACE_IDLE
#define MTS_TRACE_IDLE(period)
#endif

/* FreeRTOS.h defines this macro as nothing where the kernel's port has left it out, as MPU ports do. */
#define QUOTE(...) #__VA_ARGS__
#define EXPANSION(...) QUOTE(__VA_ARGS__)
#define KERNEL_ASKS_FOR_SLEEP (sizeof EXPANSION(portSUPPRESS_TICKS_AND_SLEEP(0)) > 1)
typedef char the_kernels_port_must_have_tickless_idle[KERNEL_ASKS_FOR_SLEEP ? 1 : -1];

/* A chip ignores the low bits of a priority, so an unshifted one can mask nothing. The kernel's own
 * ports, which define portNVIC_INT_CTRL_REG, write this setting to BASEPRI as it is. A vendor's port may
 * shift it first, as Nordic's does, so only require_critical_sections() can judge that. */
#if __ARM_ARCH_ISA_THUMB > 1 && defined(portNVIC_INT_CTRL_REG) && defined(configMAX_SYSCALL_INTERRUPT_PRIORITY)
#if defined(MTS_STOPWATCH_NRF52_RTC)
#define PRIORITY_BITS 3
#elif defined(MTS_STOPWATCH_STM32L4_LPTIM)
#define PRIORITY_BITS 4
#elif defined(__NVIC_PRIO_BITS)
#define PRIORITY_BITS __NVIC_PRIO_BITS
#elif defined(configPRIO_BITS) && configPRIO_BITS > 0
#define PRIORITY_BITS configPRIO_BITS
#else
#define PRIORITY_BITS 8
#endif
#define KERNEL_MASK (((configMAX_SYSCALL_INTERRUPT_PRIORITY) & 0xFF) >> (8 - (PRIORITY_BITS)))
typedef char configMAX_SYSCALL_INTERRUPT_PRIORITY_masks_nothing_shift_it_into_the_top_bits[KERNEL_MASK ? 1 : -1];
#endif

#define LEAST(a, b) ((a) < (b) ? (a) : (b))
#define MOST(a, b) ((a) > (b) ? (a) : (b))

/* ---- Time ---- */

#define COUNT_HZ ((uint32_t)(MTS_STOPWATCH_HZ))
#define TICK_HZ ((uint32_t)(configTICK_RATE_HZ))
#define MICROSECOND_HZ UINT32_C(1000000)
#define COUNT_MASK (UINT32_MAX >> (32 - (MTS_STOPWATCH_BITS)))
#define LEAD ((uint32_t)(MTS_STOPWATCH_LEAD))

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
typedef char the_lead_must_be_under_an_eighth_of_a_wrap[LEAD * UINT64_C(8) < FIRST_WRAP ? 1 : -1];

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

/* The last reading of the stopwatch, and where the kernel and the idle task stood then. */
static struct {
    uint32_t reading;
    uint32_t parts;        /* since the last tick that the kernel was given */
    uint32_t idle_counts;  /* since the last idle period began */
    uint32_t sleep_counts; /* until the idle task wants waking, or 0 for the next tick */
    uint32_t quiet_ticks;  /* how many of the next ticks are known to wake no task */
} mark;

/* The kernel's count before the last tick that it was given. While its scheduler is suspended it
 * holds such a tick back, and the count stays at this. */
static TickType_t count_before_tick;

static void move_mark_to_now(void)
{
    uint32_t counts = (mts_board_stopwatch() - mark.reading) & COUNT_MASK;
    mark.reading = (mark.reading + counts) & COUNT_MASK;
    mark.parts += counts * PARTS_PER_COUNT;
    mark.idle_counts += counts;
    mark.sleep_counts = minus_or_zero(mark.sleep_counts, counts);
}

static uint32_t counts_from_mark_to(uint32_t ticks)
{
    return (minus_or_zero(ticks * PARTS_PER_TICK, mark.parts) + PARTS_PER_COUNT - 1) / PARTS_PER_COUNT;
}

/* The mark must be fresh, since the lead is counted from it. */
static void set_wake_up(void)
{
    uint32_t counts = mark.sleep_counts > 0 ? mark.sleep_counts : counts_from_mark_to(1);
    mts_board_set_wake_up(mark.reading, counts + minus_or_zero(LEAD, counts));
}

/* Moves the mark to now, and takes the whole ticks out of it. */
static uint32_t take_ticks(void)
{
    move_mark_to_now();
    uint32_t ticks = mark.parts / PARTS_PER_TICK;
    mark.parts -= ticks * PARTS_PER_TICK;
    return ticks;
}

/* Returns whether another task should run. */
static bool give_ticks(uint32_t ticks)
{
    uint32_t skipped = LEAST(ticks, mark.quiet_ticks);
    mark.quiet_ticks -= skipped;
    if (skipped > 0)
        vTaskStepTick((TickType_t)skipped);
    bool task_woken = false;
    for (ticks -= skipped; ticks > 0; ticks--) {
        count_before_tick = xTaskGetTickCountFromISR();
        task_woken |= xTaskIncrementTick() != pdFALSE;
    }
    return task_woken;
}

/* SysTick's interrupt would be a second source of ticks. Vendors' code turns it on at start-up, and
 * again whenever it sets the clocks, as it may after each sleep. */
static void silence_systick(void)
{
    enum { TICKINT = 1 << 1, PENDSTCLR = 1 << 25 };
    volatile uint32_t *const syst_csr = (volatile uint32_t *)0xE000E010;
    volatile uint32_t *const icsr = (volatile uint32_t *)0xE000ED04;
    uint32_t control = *syst_csr;
    if (control & TICKINT) {
        *syst_csr = control & ~(uint32_t)TICKINT;
        *icsr = PENDSTCLR;
    }
}

/* Sets the next wake-up, and gives the kernel the ticks that have passed. It goes by the stopwatch
 * alone, so a wake-up that is early, late or stale adds no tick and loses none. */
static bool catch_up(void)
{
    uint32_t ticks = take_ticks();
    set_wake_up();
    return give_ticks(ticks);
}

/* A kernel whose critical sections mask nothing would corrupt its lists, so it must not start, even
 * where configASSERT is off. A core without BASEPRI masks everything. */
static void require_critical_sections(void)
{
#if __ARM_ARCH_ISA_THUMB > 1
    uint32_t basepri;
    UBaseType_t mask = taskENTER_CRITICAL_FROM_ISR();
    __asm volatile("mrs %0, basepri" : "=r"(basepri));
    taskEXIT_CRITICAL_FROM_ISR(mask);
    if (basepri == 0) {
        configASSERT(!"Critical sections do not raise BASEPRI. Check configMAX_SYSCALL_INTERRUPT_PRIORITY.");
        __asm volatile("udf #0");
    }
#endif
}

/* PendSV switches tasks, so it must preempt neither a critical section nor the wake-up's handler.
 * Older kernels give it configKERNEL_INTERRUPT_PRIORITY, which is the highest if it was left unshifted. */
static void give_pendsv_the_lowest_priority(void)
{
    volatile uint32_t *const shpr3 = (volatile uint32_t *)0xE000ED20;
    *shpr3 |= UINT32_C(0xFF) << 16;
}

/* Replaces the kernel's weak function, which would start SysTick. */
void vPortSetupTimerInterrupt(void);
void vPortSetupTimerInterrupt(void)
{
    require_critical_sections();
    give_pendsv_the_lowest_priority();
    silence_systick();
    count_before_tick = (TickType_t)(xTaskGetTickCountFromISR() - 1);
    mark.reading = mts_board_stopwatch() & COUNT_MASK;
    set_wake_up();
}

void mts_freertos_on_wake_up(void)
{
    UBaseType_t mask = taskENTER_CRITICAL_FROM_ISR();
    silence_systick();
    BaseType_t task_woken = catch_up() ? pdTRUE : pdFALSE;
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
            bool balanced = count >= 0 && count <= (int32_t)UINT16_MAX;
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

static uint32_t latency_limit_us(void)
{
    return limits ? limits->latency_us : MTS_NEVER;
}

/* ---- Sleep. A period runs with the scheduler suspended, and mostly in a critical section. ---- */

/* Only the idle task uses these. */
static mts_idle *idle;
static mts_freertos_period last_period;
static bool last_period_is_news, kernel_offered_sleep;

bool mts_freertos_init(mts_idle *governor)
{
    configASSERT(governor != NULL);
    idle = governor;

    /* Sleeping on across a wrap would not help: each wrap would cost the state's whole energy. */
    uint32_t deepest = 0, reachable = 0;
    (void)mts_idle_deepest(idle, MTS_NEVER, locked, &deepest);
    (void)mts_idle_deepest(idle, to_microseconds(counts_from_mark_to(LONGEST_TICKS)), locked, &reachable);
    if (reachable != deepest) {
        configASSERT(!"The stopwatch wraps before the deepest state pays. Lock that state first, or drop it.");
    }
    return reachable == deepest;
}

/* Asks as the kernel does, which offers no sleep below this many ticks. */
static bool firmware_vetoes_sleep(uint32_t ticks)
{
    TickType_t expected_ticks = (TickType_t)MOST(ticks, configEXPECTED_IDLE_TIME_BEFORE_SLEEP);
    configPRE_SUPPRESS_TICKS_AND_SLEEP_PROCESSING(expected_ticks);
    return expected_ticks < configEXPECTED_IDLE_TIME_BEFORE_SLEEP;
}

/* Before V10.4, the kernel's own answer overlooks a tick that it is holding back. */
static bool kernel_has_work(void)
{
    return eTaskConfirmSleepModeStatus() == eAbortSleep || xTaskGetTickCountFromISR() == count_before_tick;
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

/* Lets pending interrupts run, with the kernel's count up to date. */
static void leave_critical_section(void)
{
    (void)give_ticks(take_ticks());
    taskEXIT_CRITICAL();
    __asm volatile("isb" ::: "memory");
}

/* A wake-up that came too soon may need its handler. Returns whether the sleep may go on after it. */
static bool pause_for_interrupts(const mts_freertos_period *period)
{
    leave_critical_section();
    bool vetoed = firmware_vetoes_sleep(mark.quiet_ticks + 1);
    taskENTER_CRITICAL();
    return !vetoed && !kernel_has_work() && locked == period->locked && latency_limit_us() == period->latency_limit_us;
}

enum ending { ON_TIME, WOKEN_BY_INTERRUPT, CALLED_OFF };

/* Sleeps as chosen, so as to be awake `end` counts into the period. The lead may put that off, but
 * never past `timer`. */
static enum ending sleep_until(uint32_t end, uint32_t timer, const mts_idle_choice *choice,
                               const mts_freertos_period *period)
{
    uint32_t waking = to_counts(choice->exit_us);
    uint32_t wake_up = minus_or_zero(end, waking), last_wake_up = minus_or_zero(timer, waking);
    for (;;) {
        move_mark_to_now();
        if (mark.idle_counts >= wake_up || mark.idle_counts + LEAD > last_wake_up)
            return ON_TIME;
        mark.sleep_counts = wake_up - mark.idle_counts;
        set_wake_up();
        bool interrupted = sleep_in(choice->state);
        silence_systick();
        move_mark_to_now();
        if (interrupted)
            return WOKEN_BY_INTERRUPT;
        if (mark.idle_counts >= wake_up)
            return ON_TIME;
        if (!pause_for_interrupts(period))
            return CALLED_OFF;
    }
}

/* Waits out what is too short for a wake-up, or what the chip did not use of its exit latency. That
 * is no period of its own to learn from. */
static void stay_awake_until(uint32_t timer)
{
    while (mark.idle_counts < timer && !kernel_has_work()) {
        leave_critical_section();
        taskENTER_CRITICAL();
    }
}

/* Follows the governor until an interrupt comes or `ticks` have passed, and fills `period` in.
 * Returns false, at once, if every state is ruled out. */
static bool sleep_through(uint32_t ticks, mts_freertos_period *period)
{
    move_mark_to_now();
    uint32_t timer = counts_from_mark_to(ticks);
    period->timer_us = to_microseconds(timer);
    period->latency_limit_us = latency_limit_us();
    period->locked = locked;

    mts_idle_choice choice;
    if (mts_idle_begin(idle, period->timer_us, period->latency_limit_us, locked, &choice) != MTS_OK)
        return false;
    mark.idle_counts = 0;
    mark.quiet_ticks = ticks - 1;
    uint32_t end;
    enum ending ending;
    do {
        end = choice.until_us < period->timer_us ? to_counts(choice.until_us) : timer;
        ending = sleep_until(LEAST(end, timer), timer, &choice, period);
    } while (ending == ON_TIME && end < timer && mts_idle_deepen(idle, &choice) == MTS_OK);
    mark.sleep_counts = 0;
    if (ending == ON_TIME)
        stay_awake_until(timer);

    /* An interrupt that woke the chip came one exit latency ago. */
    uint32_t waking_us = ending == WOKEN_BY_INTERRUPT ? choice.exit_us : 0;
    uint32_t idle_us = minus_or_zero(to_microseconds(mark.idle_counts), waking_us);
    period->idle_us = LEAST(idle_us, period->timer_us);

    (void)catch_up(); /* The kernel switches tasks when it resumes the scheduler. */
    mark.quiet_ticks = 0;
    return true;
}

/* The scheduler is suspended, and no task is due for `ticks`. */
static void idle_for(uint32_t ticks)
{
    taskENTER_CRITICAL();
    bool slept = !kernel_has_work() && sleep_through(ticks, &last_period);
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

/* The idle task calls its hook and offers sleep in turns. If it made no offer, a task is due or the
 * firmware has vetoed it. Without preemption, that task may even be ready. */
void mts_freertos_on_idle(void)
{
    learn();
    if (configUSE_PREEMPTION && !kernel_offered_sleep) {
        vTaskSuspendAll();
        if (!firmware_vetoes_sleep(1))
            idle_for(1);
        (void)xTaskResumeAll();
    }
    kernel_offered_sleep = false;
}
