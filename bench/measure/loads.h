/* The benchmark's inputs. They are generated, and the same on every board. */
#ifndef LOADS_H
#define LOADS_H

#include <stdint.h>

enum { MAX_MODES = 32 };

/* What one period brings. */
struct period {
    /* Whole numbers, so that the baselines' sums are exact and they choose as the library does. */
    float cost[MAX_MODES];
};

struct load {
    uint32_t modes, random;
    struct period period;
};

/* Moves a load on to its next period. */
typedef void load_generator(struct load *load);

load_generator *load_named(const char *name);

#endif
