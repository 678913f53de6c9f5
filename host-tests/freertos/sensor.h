/* A sensor that interrupts in bursts and lulls. It holds one sample, which the next overwrites. */
#ifndef SENSOR_H
#define SENSOR_H

#include "draw.h"

struct traffic {
    struct range burst_samples, gap_us, lull_us;
};

struct sample {
    uint32_t number;  /* from 0 */
    uint32_t arrival; /* in board_cycles() */
};

void sensor_start(const struct traffic *traffic);

/* Takes effect after the next sample. */
void sensor_change(const struct traffic *traffic);

/* For the interrupt's handler: the latest sample. */
struct sample sensor_read(void);

/* When the first sample that has not been read arrives, or arrived. */
uint32_t sensor_next_arrival(void);

#endif
