/* What one would write without the library. Like it, they take any table and any number of modes
 * at run time. Unlike it, they check no input and keep their sums in a single `number`. */
#ifndef BASELINES_H
#define BASELINES_H

#include <stddef.h>
#include <stdint.h>

#ifndef NUMBER
#define NUMBER float
#endif
typedef NUMBER number;

struct baseline {
    size_t modes, mode;
    const number *switch_cost; /* symmetric */
    number *state;             /* a number for each mode; the work function takes two */
};

/* Each starts in mode 0, and a step leaves its choice in `mode`. */
void hysteresis_start(struct baseline *self);
void hysteresis_step(struct baseline *self, const number *cost);
void work_function_start(struct baseline *self);
void work_function_step(struct baseline *self, const number *cost);

#endif
