/* The benchmark's inputs. They are generated, and the same on every board. */
#ifndef LOADS_H
#define LOADS_H

#include <stdbool.h>
#include <stdint.h>

enum { MAX_MODES = 32 };

/* What one period brings: to the idle governor, to the signal governor, or to a scheduler. */
struct period {
    uint32_t timer_us, idle_us;
    int32_t signal;
    /* Whole numbers, so that the baselines' sums are exact and they choose as the library does. */
    float cost[MAX_MODES];
};

struct load {
    uint32_t modes, random;
    bool bursting;  /* whether interrupts come close together */
    uint32_t level; /* around which the signal wavers */
    struct period period;
};

/* Moves a load on to its next period. */
typedef void load_generator(struct load *load);

load_generator *load_named(const char *name);

#endif
