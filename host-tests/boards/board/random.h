/* Marsaglia's xorshift generator. Inputs made from it are the same on every board. */
#ifndef RANDOM_H
#define RANDOM_H

#include <stdint.h>

#define RANDOM_SEED 2463534242u

/* A number from 0 to `limit - 1`, for a limit of at most 65,536. */
static inline uint32_t random_below(uint32_t *state, uint32_t limit)
{
    *state ^= *state << 13;
    *state ^= *state >> 17;
    *state ^= *state << 5;
    return (*state >> 16) * limit >> 16;
}

#endif
