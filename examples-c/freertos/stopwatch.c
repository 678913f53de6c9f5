#include "stopwatch.h"

#include "FreeRTOS.h"
#include "board.h"
#include "mps2.h"
#include "mts_freertos.h"

#define COUNT_MASK (UINT32_MAX >> (32 - MTS_STOPWATCH_BITS))
enum { CYCLES_PER_COUNT = configCPU_CLOCK_HZ / MTS_STOPWATCH_HZ };

void stopwatch_start(void)
{
    STOPWATCH->prescale = CYCLES_PER_COUNT - 1;
}

uint32_t mts_board_stopwatch(void)
{
    return STOPWATCH->value & COUNT_MASK;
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

bool stopwatch_other_interrupt(void)
{
    return (IRQ_PENDING & IRQ_ENABLE & ~(1u << WAKE_UP_IRQ)) != 0;
}

void on_wake_up_interrupt(void)
{
    mts_freertos_on_wake_up();
}
