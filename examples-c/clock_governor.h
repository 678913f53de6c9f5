/* A frequency governor to copy into firmware: pass how busy the processor was, and get its next speed. */
#ifndef CLOCK_GOVERNOR_H
#define CLOCK_GOVERNOR_H

#include <mts.h>

enum { CLOCK_PERIOD_US = 250000 }; /* the period that the plan was exported for */

/* Starts at the slowest speed. Give each device its own seed. */
mts_result clock_governor_start(uint64_t seed);

/* Call this once a period, with the time that was not spent idle. It returns the mode for the next
 * period: a row of clock-speeds.csv, from 0. */
uint16_t clock_governor_step(uint32_t busy_us);

uint32_t clock_governor_mhz(uint16_t mode);

#endif
