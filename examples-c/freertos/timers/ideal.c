/* An ideal stopwatch, which needs no lead. It is the least that a board can give the port: the three
 * functions, and mts_freertos_on_wake_up as the handler. */
#include "timer.h"

#include "FreeRTOS.h"
#include "board.h"
#include "check.h"
#include "chip.h"
#include "mps2.h"
#include "mts_freertos.h"

#define COUNT_MASK (UINT32_MAX >> (32 - MTS_STOPWATCH_BITS))
enum { CYCLES_PER_COUNT = configCPU_CLOCK_HZ / MTS_STOPWATCH_HZ };

/* The stopwatch first wraps after 3 s at most, however wide it is. */
static uint32_t stopwatch_offset = (uint32_t)(-3 * MTS_STOPWATCH_HZ);

uint32_t mts_board_stopwatch(void)
{
    return (STOPWATCH->value + stopwatch_offset) & COUNT_MASK;
}

/* A real low-power timer has a compare register, which takes `from + counts`. This board has none. */
void mts_board_set_wake_up(uint32_t from, uint32_t counts)
{
    mps2_cancel(WAKE_UP_TIMER, WAKE_UP_IRQ);
    uint32_t now, cycles_to_next;
    do {
        now = mts_board_stopwatch();
        cycles_to_next = STOPWATCH->cycles_to_next;
    } while (now != mts_board_stopwatch());

    uint32_t passed = (now - from) & COUNT_MASK;
    if (passed >= counts)
        IRQ_PENDING = 1u << WAKE_UP_IRQ;
    else if (counts - passed < UINT32_MAX / CYCLES_PER_COUNT)
        WAKE_UP_TIMER->value = (counts - passed - 1) * CYCLES_PER_COUNT + cycles_to_next + 1;
}

bool mts_board_sleep(uint32_t state)
{
    board_begin_sleep(state);
    board_wait_for_interrupt();
    board_spin(board_exit_us(state));
    if (fault == FAST_STOPWATCH && state == STANDBY)
        stopwatch_offset++;
    return (IRQ_PENDING & IRQ_ENABLE & ~(1u << WAKE_UP_IRQ)) != 0;
}

void timer_start(void)
{
    STOPWATCH->prescale = CYCLES_PER_COUNT - 1;
}

void timer_check_awake(void)
{
}

void timer_interrupt(void)
{
    mts_freertos_on_wake_up();
}
