/* Checks the kernel's time against the board's true clock. The Makefile gives each timer's MARGIN_US. */
#ifndef TIMING_H
#define TIMING_H

#include "FreeRTOS.h"

int32_t microseconds_since(uint32_t cycles);

/* The tick count must not be ahead of the true time, nor more than the margin behind. */
void check_clock(void);

/* The same holds for a task that was due at that tick, and has just started. */
void check_start(TickType_t due);

/* Takes the processor for that long, as an urgent interrupt would, unless that was done within the
 * last two ticks. The checks excuse it for as long, and `stolen_us` gives what they now excuse. */
void steal_time(uint32_t microseconds);
int32_t stolen_us(void);

uint32_t latest_start_us(void);

#endif
