/* The CPU load of data/load.csv. To try a trace of your own, use `mts replay`. */
#ifndef RECORDING_H
#define RECORDING_H

#include <stddef.h>

extern const float recorded_load_percent[];
extern const size_t recorded_periods;

/* The least that the chip of cpu_model.h can pay, from its slowest speed and knowing the whole load. */
double recorded_optimum(void);

#endif
