/* Checks on the host that a twin is the library's algorithm, over the tasks that the benchmark gives the twin.
 *
 * usage: twin_check LOAD STEPS */
#include "board.h"
#include "charge.h"
#include "loads.h"
#include "random.h"
#include "report.h"
#include "table.h"
#include "twins.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_STEPS = 2000, SEEDS = 2500 };

/* The library lets a rise wait until it is 3e-5 of a width, and a share can move 10 times as fast as a level. */
#define PROBABILITY_TOLERANCE 3e-4f
/* Six standard deviations of the part of the seeds that choose a mode. */
#define FREQUENCY_TOLERANCE 0.06f

static const float table[] = table_costs;
static float level[table_modes];
static twin state;

static size_t steps;
static struct {
    uint16_t mode;
    float cost;
    float probability[table_modes]; /* the library's, after the task */
} tasks[MAX_STEPS];

/* Each task charges the mode that the twin is in. The library takes the same tasks. */
static void record(load_generator *next)
{
    struct load load = {.modes = table_modes, .random = RANDOM_SEED};
    mts_scheduler *scheduler;
    require_ok(start_scheduler(&scheduler));
    TWIN(start)(&state, level, table_modes, table[1], TWIN_SEED);
    for (size_t step = 0; step < steps; step++) {
        next(&load);
        uint16_t mode = tasks[step].mode = (uint16_t)state.choice;
        const float cost = tasks[step].cost = load.period.cost[0];
        TWIN(charge)(&state, mode, cost);
        require_ok(mts_charge(scheduler, mode, cost, &mode));
        require_ok(mts_probabilities(scheduler, tasks[step].probability, table_modes));
    }
}

/* The larger of `worst` and the furthest that `found` is from the library's probabilities. A NaN counts as 1. */
static float widen(float worst, size_t step, const float *found)
{
    for (size_t mode = 0; mode < table_modes; mode++) {
        const float expected = tasks[step].probability[mode];
        const float miss = found[mode] > expected ? found[mode] - expected : expected - found[mode];
        if (!(miss <= worst))
            worst = miss < 1 ? miss : 1;
    }
    return worst;
}

static float probability_miss(float distance)
{
    float worst = 0, probability[table_modes];
    TWIN(start)(&state, level, table_modes, distance, TWIN_SEED);
    for (size_t step = 0; step < steps; step++) {
        TWIN(charge)(&state, tasks[step].mode, tasks[step].cost);
        TWIN(probabilities)(&state, probability);
        worst = widen(worst, step, probability);
    }
    return worst;
}

/* A twin could have the right probabilities, and yet save time by drawing its mode wrongly. */
static float frequency_miss(void)
{
    static float frequency[MAX_STEPS][table_modes];
    for (uint32_t seed = 1; seed <= SEEDS; seed++) {
        TWIN(start)(&state, level, table_modes, table[1], seed * 2654435761u);
        for (size_t step = 0; step < steps; step++) {
            TWIN(charge)(&state, tasks[step].mode, tasks[step].cost);
            frequency[step][state.choice] += 1.0f / SEEDS;
        }
    }
    float worst = 0;
    for (size_t step = 0; step < steps; step++)
        worst = widen(worst, step, frequency[step]);
    return worst;
}

int main(int argc, char **argv)
{
    require(argc == 3, "usage: twin_check LOAD STEPS");
    steps = (size_t)atoi(argv[2]);
    require(steps <= MAX_STEPS, "there are too many steps");
    record(load_named(argv[1]));

    const float miss = probability_miss(table[1]), drawn_miss = frequency_miss();
    printf("The probabilities are off by up to %g, and the modes' frequencies by up to %g.\n", miss, drawn_miss);
    require(miss <= PROBABILITY_TOLERANCE, "the twin's probabilities are not the library's");
    require(drawn_miss <= FREQUENCY_TOLERANCE, "the twin's modes do not follow its probabilities");
    require(probability_miss(1.01f * table[1]) > PROBABILITY_TOLERANCE, "the check passes a twin whose distance is 1% off");
    board_exit(true);
}
