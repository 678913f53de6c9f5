/* The stopwatch that the Makefile's TIMER selects: ideal.c, or model.c with one of the chips' models.
 * It also provides the board's on_wake_up_interrupt. */
#ifndef TIMER_H
#define TIMER_H

void timer_start(void);

/* Runs as mts_board_sleep returns. */
void timer_check_awake(void);

#endif
