/* An imaginary microcontroller with six clock speeds, and what it costs to run. Costs are in
 * microjoules. Its figures are made up; a product takes its own from the data sheet and a meter. */
#ifndef CPU_MODEL_H
#define CPU_MODEL_H

#include <stddef.h>

enum { SPEEDS = 6 };

extern const float cpu_mhz[SPEEDS];

/* At [from * SPEEDS + to]. */
extern const float cpu_switch_cost[SPEEDS * SPEEDS];

/* What a period costs at one speed. A load of 100% needs the top speed. */
float cpu_period_cost(size_t speed, float load_percent);

#endif
