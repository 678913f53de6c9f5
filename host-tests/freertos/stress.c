/* Tries the port where timers go wrong: tasks due at almost every tick, interrupts just before and
 * after them, and firmware that gets in the way.
 *
 * usage: image STATES.csv [WORD]      WORD ends the run at the first failure whose name begins so
 */
#include "FreeRTOS.h"
#include "task.h"

#include "check.h"
#include "chip.h"
#include "mts_freertos.h"
#include "rig.h"
#include "samples.h"
#include "sensor.h"
#include "start.h"
#include "timing.h"

#include <inttypes.h>
#include <stdio.h>

#define SYSTEM_PRIORITIES (*(volatile uint32_t *)0xE000ED20)
#define SYSTICK_LOWEST_PRIORITY 0xFF000000
#define SYSTICK ((volatile struct systick *)0xE000E010)
struct systick {
    uint32_t control, reload, value;
};

enum {
    SYSTICK_RUN_AND_INTERRUPT = 7,
    LONGEST_HOLD_US = 140, /* for an interrupt, once the chip is awake; less than the deep states' exit latency */
    LIGHT_STATES = 1 << WAIT | 1 << DOZE,
    DEEP_STATES = 1 << STOP | 1 << STANDBY,
};

enum trouble {
    NO_TROUBLE,
    RUNNING_SYSTICK, /* vendors' code starts SysTick, before the scheduler and after each sleep */
    QUICK_EXITS,     /* the chip takes only some of its exit latency */
    THIEF,           /* an urgent interrupt comes between reading the counter and writing the compare */
    DAWDLING,        /* a tick comes after the kernel has decided to sleep */
    MEDDLING,        /* an interrupt that wakes no task vetoes sleep, or rules states out */
};

static const struct traffic busy = {{50, 200}, {800, 3000}, {3000, 30000}};
static const struct traffic sparse = {{1, 3}, {800, 3000}, {3000, 60000}};

static const struct phase {
    uint32_t rounds;
    struct range delay_ticks;
    const struct traffic *traffic;
    enum trouble trouble;
    uint32_t locked;
} phases[] = {
    {200, {1, 12}, &sparse, RUNNING_SYSTICK, 0},
    {2500, {1, 3}, &busy, NO_TROUBLE, 0},
    {500, {1, 3}, &busy, NO_TROUBLE, LIGHT_STATES},
    {500, {1, 60}, &sparse, NO_TROUBLE, 0},
    {500, {1, 6}, &busy, QUICK_EXITS, LIGHT_STATES | 1 << STOP},
    {1500, {1, 3}, &busy, THIEF, 0},
    {200, {3, 8}, &sparse, DAWDLING, 0},
    {600, {2, 12}, &sparse, MEDDLING, LIGHT_STATES},
    {100, {1000, 2500}, NULL, NO_TROUBLE, 0},   /* about one wrap of 16 bits each */
    {2, {520000, 700000}, NULL, NO_TROUBLE, 0}, /* more than a wrap of 24 bits each */
};

static const struct phase *volatile phase = phases;
static uint32_t seed = 1, awake_cycles;

/* What the meddling interrupt has ruled out. */
static volatile enum { NOTHING, VETO, LOCK, LIMIT } ruled_out;
static mts_freertos_limit limit;

static bool one_in(uint32_t times)
{
    return draw(&seed, (struct range){1, times}) == 1;
}

static void start_systick(void)
{
    SYSTEM_PRIORITIES |= SYSTICK_LOWEST_PRIORITY;
    SYSTICK->reload = configCPU_CLOCK_HZ / configTICK_RATE_HZ - 1;
    SYSTICK->value = 0;
    SYSTICK->control = SYSTICK_RUN_AND_INTERRUPT;
}

/* ---- The hooks of the kernel, the port and the board ---- */

uint32_t before_sleep(uint32_t ticks)
{
    if (phase->trouble == DAWDLING && ticks >= 4 && one_in(2))
        board_spin(1000);
    return ruled_out == VETO ? 0 : ticks;
}

void on_sleep(uint32_t state)
{
    check(ruled_out != VETO, IGNORED_VETO);
    check(ruled_out < LOCK || !(DEEP_STATES >> state & 1), FORBIDDEN_STATE);
}

uint32_t exit_percent(void)
{
    return phase->trouble == QUICK_EXITS ? draw(&seed, (struct range){0, 50}) : 100;
}

void on_awake(void)
{
    awake_cycles = board_cycles();
    if (phase->trouble == RUNNING_SYSTICK)
        start_systick();
    if (phase->trouble == MEDDLING && ruled_out == NOTHING && one_in(4))
        rig_ring_doorbell();
}

void on_compare_write(void)
{
    if (phase->trouble == THIEF && one_in(3))
        steal_time(draw(&seed, (struct range){1, 250}));
}

void on_idle_period(const mts_freertos_period *period)
{
    (void)period;
}

/* ---- The interrupts ---- */

void on_doorbell_interrupt(void)
{
    ruled_out = one_in(3) ? VETO : one_in(2) ? LOCK : LIMIT;
    if (ruled_out == LOCK)
        mts_freertos_lock(DEEP_STATES);
    if (ruled_out == LIMIT)
        mts_freertos_limit_latency(&limit, chip_states[DOZE].exit_us);
}

static void allow_everything(void)
{
    if (ruled_out == LOCK)
        mts_freertos_unlock(DEEP_STATES);
    mts_freertos_limit_latency(&limit, MTS_NEVER);
    ruled_out = NOTHING;
}

void on_sensor_interrupt(void)
{
    int32_t waited_us = microseconds_since(sensor_next_arrival()), awake_us = microseconds_since(awake_cycles);
    check((waited_us < awake_us ? waited_us : awake_us) <= LONGEST_HOLD_US + stolen_us(), HELD_INTERRUPT);

    samples_on_interrupt();
}

/* ---- The tasks ---- */

static void take_samples(void *unused)
{
    (void)unused;
    for (;;)
        samples_take();
}

static void enter_phase(const struct phase *next)
{
    if (next->trouble != RUNNING_SYSTICK)
        SYSTICK->control = 0; /* QEMU would be slow to skip a long sleep */
    if (next->traffic)
        sensor_change(next->traffic);
    else
        rig_stop_sensor_alarm();
    mts_freertos_lock(next->locked);
    mts_freertos_unlock(phase->locked);
    phase = next;
}

static void keep_time(void *unused)
{
    (void)unused;
    uint32_t starts = 0;
    TickType_t due = xTaskGetTickCount();
    sensor_start(phase->traffic);
    for (const struct phase *next = phases; next < phases + sizeof phases / sizeof *phases; next++) {
        enter_phase(next);
        for (uint32_t round = 0; round < phase->rounds; round++, starts++) {
            xTaskDelayUntil(&due, draw(&seed, phase->delay_ticks));
            check_start(due);
            allow_everything();
            board_spin(draw(&seed, (struct range){0, 200}));
        }
    }
    taskENTER_CRITICAL();
    uint32_t seconds = (due - configINITIAL_TICK_COUNT) / configTICK_RATE_HZ;
    printf("%" PRIu32 " s, %" PRIu32 " samples. ", seconds, samples_taken());
    printf("In %" PRIu32 " starts, the task was at most %" PRIu32 " us late, of %d allowed.\n", starts,
           latest_start_us(), MARGIN_US);
    finish();
}

int main(int argc, char **argv)
{
    static char output_buffer[BUFSIZ]; /* newlib cannot allocate from a task */
    setvbuf(stdout, output_buffer, _IOLBF, sizeof output_buffer);
    require(argc == 2 || argc == 3, "usage: image STATES.csv [WORD]");
    chip_load(argv[1]);
    stop_at(argv[2]);

    samples_init();
    start_task(keep_time, 4);
    start_task(take_samples, 3);
    start_systick();
    run_kernel();
    return 1;
}
