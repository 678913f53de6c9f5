/* Seeded random numbers, so that a run repeats. */
#ifndef DRAW_H
#define DRAW_H

#include <stdint.h>

struct range {
    uint32_t least, most;
};

static inline uint32_t draw(uint32_t *seed, struct range range)
{
    *seed = *seed * 1664525 + 1013904223;
    return range.least + (*seed >> 8) % (range.most - range.least + 1);
}

#endif
