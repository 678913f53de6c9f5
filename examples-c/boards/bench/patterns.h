/* The benchmark's tasks. Costs are whole numbers, so that the C baselines, whose sums are then
 * exact, must make the same choices as the library's policies of the same names. */
#ifndef PATTERNS_H
#define PATTERNS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct tasks {
    size_t modes;
    float *cost;      /* of the latest whole task */
    uint16_t charged; /* the latest elementary task */
    float charge;
    uint16_t mode; /* where the scheduler is */
    uint32_t step, random;
};

struct pattern {
    const char *name;
    void (*next)(struct tasks *tasks);
    bool elementary;
};

const struct pattern *pattern_named(const char *name);

#endif
