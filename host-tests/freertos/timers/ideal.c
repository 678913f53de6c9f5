/* The example's stopwatch, which needs no lead, with a sleep that the checks can watch and disturb. */
#include "timer.h"

#include "check.h"
#include "chip.h"
#include "mps2.h"
#include "mts_freertos.h"
#include "rig.h"
#include "stopwatch.h"

bool mts_board_sleep(uint32_t state)
{
    rig_begin_sleep(state);
    board_wait_for_interrupt();
    board_spin(rig_exit_us(state));
    if (fault == FAST_STOPWATCH && state == STANDBY)
        STOPWATCH->value++;
    return stopwatch_other_interrupt();
}

void timer_start(void)
{
    stopwatch_start();
    STOPWATCH->value = (uint32_t)(-3 * MTS_STOPWATCH_HZ); /* It first wraps after 3 s at most, however wide it is. */
}

void timer_check_awake(void)
{
}
