/* The stopwatch that the Makefile's TIMER selects: ideal.c, or model.c with one of the chips' models. */
#ifndef TIMER_H
#define TIMER_H

void timer_start(void);

/* Runs as mts_board_sleep returns. */
void timer_check_awake(void);

/* The handler of the board's wake-up interrupt. */
void timer_interrupt(void);

#endif
