/* The paper's OddExponent and RHST on equidistant modes, as one would write them without the library.
 * They take the number of modes at run time, and check no input. The exponent is the constant EXPONENT:
 * 3 for 3 to 20 children, and 5 for up to 148. Under RHST the children are all the modes but one. */
#ifndef TWINS_H
#define TWINS_H

#include <stddef.h>
#include <stdint.h>

struct odd_exponent {
    size_t children, choice;
    float *level;    /* one for each child, in widths */
    float per_cost;  /* widths for each unit of cost */
    float reach;     /* the furthest that a child can lie above the mean of the others */
    uint32_t random; /* never 0 */
};

/* TwoStable, between mode 0 and an OddExponent of the rest. */
struct rhst {
    struct odd_exponent rest;
    size_t choice;
    float per_ratio;      /* 1 over the ratio of the rest */
    float position;       /* from 0, where mode 0 has no share, to 1, where the rest have none */
    float rate;           /* mode 0 has the weight 2^(rate * position) - 1 */
    float weight, total;  /* mode 0's weight, and its weight at position 1 */
};

/* Each starts in mode 0 and keeps `level`, which has room for `modes` numbers. A charge leaves the mode in `choice`. */
void odd_exponent_start(struct odd_exponent *self, float *level, size_t modes, float distance, uint32_t seed);
void odd_exponent_charge(struct odd_exponent *self, size_t mode, float cost);
void odd_exponent_probabilities(const struct odd_exponent *self, float *probability);
void rhst_start(struct rhst *self, float *level, size_t modes, float distance, uint32_t seed);
void rhst_charge(struct rhst *self, size_t mode, float cost);
void rhst_probabilities(const struct rhst *self, float *probability);

/* The twin that a program runs. */
#ifdef RHST
typedef struct rhst twin;
#define TWIN(function) rhst_##function
#else
typedef struct odd_exponent twin;
#define TWIN(function) odd_exponent_##function
#endif

/* It differs from the loads' seed, so that the twin's draws are not the costs. */
#define TWIN_SEED 88675123u

#endif
