/* The idle rule RULE, as one would write it without the library. The rules are those that
 * `mts idle replay` compares. They take no latency limit and no locks. */
#include "subject.h"

#include "states.h"

enum { STATES = sizeof states / sizeof *states, PULSE = 1024, FADE_BITS = 3 };

static uint16_t best_for(uint32_t length_us)
{
    uint16_t state = STATES - 1;
    while (state > 0 && (states[state].residency_us > length_us || states[state].exit_us > length_us))
        state--;
    return state;
}

/* Trusts the timer. */
static inline uint16_t residency_rule(const struct period *period)
{
    return best_for(period->timer_us);
}

/* Starts in the shallowest state, and goes to the next after each payback time, if that can pay
 * back again before the timer. */
static inline uint16_t payback_rule(const struct period *period)
{
    uint16_t state = 0;
    for (uint32_t at_us = 0; state + 1 < STATES; state++) {
        const uint32_t payback_us = states[state + 1].payback_us;
        at_us += payback_us;
        /* The firmware sleeps here. */
        if (at_us + payback_us > period->timer_us || at_us >= period->idle_us)
            break;
    }
    return state;
}

/* Keeps to one state, unless that cannot wake in time for the timer. */
static inline uint16_t fixed_rule(const struct period *period)
{
    uint16_t state = STATES - 1;
    while (state > 0 && states[state].exit_us > period->timer_us)
        state--;
    return state;
}

/* Counts the recent periods for which each state was the best: as hits if the timer foretold it,
 * and as intercepts if not. When most were intercepted short of the timer's state, it takes the
 * deepest state that over half of those reached. */
static inline uint16_t teo_like_rule(const struct period *period)
{
    static uint32_t hits[STATES], intercepts[STATES];
    const uint16_t foretold = best_for(period->timer_us);
    uint32_t all = 0, early = 0;
    for (size_t state = 0; state < STATES; state++) {
        all += hits[state] + intercepts[state];
        early += state < foretold ? intercepts[state] : 0;
    }
    uint16_t chosen = foretold;
    if (2 * early > all)
        for (uint32_t reached = 0; 2 * reached <= early;)
            reached += intercepts[--chosen];

    /* The firmware sleeps here. */
    const uint16_t best = best_for(period->idle_us);
    for (size_t state = 0; state < STATES; state++) {
        hits[state] -= hits[state] >> FADE_BITS;
        intercepts[state] -= intercepts[state] >> FADE_BITS;
    }
    (best == foretold ? hits : intercepts)[best] += PULSE;
    return chosen;
}

mts_result subject_start(void)
{
    return MTS_OK;
}

mts_result subject_step(const struct period *period, uint16_t *state)
{
    *state = RULE(period);
    return MTS_OK;
}
