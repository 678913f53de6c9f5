/* The port's stopwatch on this board: mts_board_stopwatch, mts_board_set_wake_up and the wake-up's handler.
 * Start from stopwatch.c to write one for your chip. */
#ifndef STOPWATCH_H
#define STOPWATCH_H

#include <stdbool.h>

void stopwatch_start(void);

/* Whether an interrupt other than the wake-up is pending. */
bool stopwatch_other_interrupt(void);

#endif
