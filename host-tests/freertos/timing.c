#include "timing.h"

#include "task.h"

#include "board.h"
#include "check.h"
#include "mts_freertos.h"

#define COUNT_MASK (UINT32_MAX >> (32 - MTS_STOPWATCH_BITS))
enum { TICK_US = 1000000 / configTICK_RATE_HZ };

static uint32_t known_count, known_count_cycles, first_tick_cycles, latest_us, theft_cycles, theft_us;
static bool started;

/* Waits for a count from which a tick falls on the last count before the wrap, since that is a special
 * case for a compare. It also finds when that count begins, to within one reading. */
void on_scheduler_start(void)
{
    uint64_t ticks = (uint64_t)(COUNT_MASK - mts_board_stopwatch()) * configTICK_RATE_HZ / MTS_STOPWATCH_HZ - 1;
    uint32_t first = COUNT_MASK - (uint32_t)((ticks * MTS_STOPWATCH_HZ + configTICK_RATE_HZ - 1) / configTICK_RATE_HZ);
    uint32_t before = board_cycles();
    do {
        known_count_cycles = before;
        before = board_cycles();
        known_count = mts_board_stopwatch();
    } while (known_count < first);
}

/* The linker's --wrap sends the port's call through this. Ticks run from the first count that it names. */
void __real_mts_board_set_wake_up(uint32_t from, uint32_t counts);
void __wrap_mts_board_set_wake_up(uint32_t from, uint32_t counts)
{
#ifdef MTS_STOPWATCH_LEAD
    require(counts >= MTS_STOPWATCH_LEAD, "a wake-up was nearer than the lead");
#endif
    __real_mts_board_set_wake_up(from, counts);
    if (!started) {
        uint64_t passed = (from - known_count) & COUNT_MASK;
        first_tick_cycles = known_count_cycles + (uint32_t)(passed * configCPU_CLOCK_HZ / MTS_STOPWATCH_HZ);
        started = true;
    }
}

int32_t microseconds_since(uint32_t cycles)
{
    return (int32_t)(board_cycles() - cycles) / CYCLES_PER_US;
}

int32_t stolen_us(void)
{
    return board_cycles() - theft_cycles < 2 * TICK_US * CYCLES_PER_US ? (int32_t)theft_us : 0;
}

void steal_time(uint32_t microseconds)
{
    if (stolen_us() > 0)
        return;
    theft_cycles = board_cycles();
    theft_us = microseconds;
    board_spin(microseconds);
}

static int32_t microseconds_since_tick(TickType_t tick)
{
    return microseconds_since(first_tick_cycles + (tick - configINITIAL_TICK_COUNT) * TICK_US * CYCLES_PER_US);
}

void check_clock(void)
{
    taskENTER_CRITICAL();
    int32_t into_tick_us = microseconds_since_tick(xTaskGetTickCount()), excused_us = stolen_us();
    taskEXIT_CRITICAL();
    check(into_tick_us >= 0 && into_tick_us - excused_us < TICK_US + MARGIN_US, DRIFTING_CLOCK);
}

void check_start(TickType_t due)
{
    taskENTER_CRITICAL();
    int32_t late_us = microseconds_since_tick(due), excused_us = stolen_us();
    taskEXIT_CRITICAL();
    check(late_us >= 0, EARLY_START);
    check(late_us - excused_us <= MARGIN_US, MISSED_DEADLINE);
    if (late_us - excused_us > (int32_t)latest_us)
        latest_us = (uint32_t)(late_us - excused_us);
    check_clock();
}

uint32_t latest_start_us(void)
{
    return latest_us;
}
