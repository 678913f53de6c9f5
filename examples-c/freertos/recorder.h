/* Records idle periods for `mts idle replay`. They go to RAM, and are written out afterwards, since
 * output would cut short the periods that it reports. */
#ifndef RECORDER_H
#define RECORDER_H

#include "mts_freertos.h"

#include <stdio.h>

/* Keeps the period, unless the buffer is full. */
void recorder_note(const mts_freertos_period *period);

void recorder_write(FILE *file);

#endif
