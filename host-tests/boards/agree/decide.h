/* One period of a scheduler's life: a random task of a random kind, and the answer to it. */
#ifndef DECIDE_H
#define DECIDE_H

#include <stdbool.h>

#include "scenarios.h"

/* Everything that the library says about one step. It has no padding. */
struct decision {
    uint16_t mode, evicted;
    uint32_t following;
    float probability[MAX_MODES];
};

struct run {
    const struct scenario *scenario;
    mts_scheduler *scheduler;
    bool extreme; /* whether costs include denormals, -0 and 1e38 */
    uint32_t step, random;
};

/* Fails unless the probabilities are a distribution, and both they and the mode keep clear of
 * modes that are forbidden, or that a whole task charges 1e38. */
struct decision decide(struct run *run);

#endif
