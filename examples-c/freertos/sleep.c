#include "sleep.h"

#include "board.h"
#include "mts_freertos.h"
#include "stopwatch.h"

static const uint32_t exit_us[] = {0, 15, 150, 400}; /* as in states.csv */
static uint32_t counts[sizeof exit_us / sizeof *exit_us];

/* A real chip would select the state in a register first, and restart its clocks afterwards. QEMU has
 * only one kind of sleep, so this acts out the time that waking takes. */
bool mts_board_sleep(uint32_t state)
{
    counts[state]++;
    board_wait_for_interrupt();
    board_spin(exit_us[state]);
    return stopwatch_other_interrupt();
}

uint32_t sleep_take_count(uint32_t state)
{
    uint32_t count = counts[state];
    counts[state] = 0;
    return count;
}
