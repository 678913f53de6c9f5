/* Runs the six algorithms of Fiat and Mendel's "Better Algorithms for Unfair Metrical Task Systems
 * and Applications", one elementary task at a time, against tasks that always charge the likeliest
 * mode. It prints each one's cost beside the optimum and its certificate. */
#include "report.h"

#include <mts.h>

#include <math.h>
#include <stdio.h>

enum { MOST_NODES = 8, TASKS = 2000 };
static const float task_cost = 0.25f;

#define ROOT(distance, algorithm) MTS_GROUP_WITH(MTS_NONE, distance, algorithm, 1.0f)
#define FOUR_MODES MTS_MODE(0), MTS_MODE(0), MTS_MODE(0), MTS_MODE(0)
#define TWO_PAIRS MTS_MODE(1), MTS_MODE(1), MTS_MODE(2), MTS_MODE(2)

/* A node names its parent by its place in the list. The modes come last here. */
static const struct example {
    const char *name;
    uint32_t construction;
    size_t groups, modes;
    mts_node nodes[MOST_NODES];
} examples[] = {
    {"OddExponent", MTS_TREE_COMBINER, 1, 4, {ROOT(1, MTS_NODE_ODD_EXPONENT), FOUR_MODES}},
    {"TwoStable", MTS_TREE_COMBINER, 1, 2, {ROOT(1, MTS_NODE_TWO_STABLE), MTS_MODE(0), MTS_MODE(0)}},
    {"combiner", MTS_TREE_COMBINER, 3, 4,
     {MTS_GROUP_WITH(MTS_NONE, 5, MTS_NODE_TWO_STABLE, 0.5f),
      MTS_GROUP_WITH(0, 1, MTS_NODE_ODD_EXPONENT, 1.0f),
      MTS_GROUP_WITH(0, 1, MTS_NODE_TWO_STABLE, 1.0f), TWO_PAIRS}},
    {"Combined", MTS_TREE_COMBINER, 1, 4, {ROOT(1, MTS_NODE_COMBINED), FOUR_MODES}},
    {"WCombined", MTS_TREE_COMBINER, 1, 4, {ROOT(1, MTS_NODE_WCOMBINED), FOUR_MODES}},
    {"RHST", MTS_TREE_RHST, 3, 4, {MTS_GROUP(MTS_NONE, 5), MTS_GROUP(0, 1), MTS_GROUP(0, 1), TWO_PAIRS}},
};

/* The distance of the lowest group that holds both modes. Parents come before their children. */
static double distance(const struct example *example, size_t from, size_t to)
{
    size_t a = example->groups + from, b = example->groups + to;
    while (a != b) {
        size_t *lower = a > b ? &a : &b;
        *lower = example->nodes[*lower].parent;
    }
    return example->nodes[a].distance;
}

static uint16_t likeliest_mode(const mts_scheduler *scheduler, size_t modes)
{
    float probability[MOST_NODES];
    check(mts_probabilities(scheduler, probability, modes));
    uint16_t likeliest = 0;
    for (uint16_t mode = 1; mode < modes; mode++)
        if (probability[mode] > probability[likeliest]) likeliest = mode;
    return likeliest;
}

static void run(const struct example *example)
{
    MTS_TREE_STORAGE(storage, MOST_NODES);
    const mts_config config = MTS_CONFIG_DEFAULT;
    const size_t modes = example->modes;
    mts_scheduler *scheduler;
    check(mts_init_tree(&storage, sizeof storage, &config, example->nodes, example->groups + modes,
                        example->construction, 1.0f, &scheduler));

    /* A mode's work is the least cost of any schedule that starts in mode 0 and ends there. */
    double work[MOST_NODES], cost = 0, optimum = INFINITY;
    for (size_t mode = 0; mode < modes; mode++) work[mode] = distance(example, 0, mode);

    uint16_t here = 0, next;
    for (int task = 0; task < TASKS; task++, here = next) {
        const uint16_t charged = likeliest_mode(scheduler, modes);
        check(mts_charge(scheduler, charged, task_cost, &next));
        cost += distance(example, here, next) + (next == charged ? task_cost : 0);
        work[charged] += task_cost;
        for (size_t from = 0; from < modes; from++)
            work[charged] = fmin(work[charged], work[from] + distance(example, from, charged));
    }
    for (size_t mode = 0; mode < modes; mode++) optimum = fmin(optimum, work[mode]);

    print_row(example->name, scheduler, cost, optimum);
}

int main(void)
{
    printf("The paper's algorithms, on %d tasks that each charge the likeliest mode:\n\n", TASKS);
    print_titles("algorithm");
    for (size_t each = 0; each < sizeof examples / sizeof *examples; each++) run(&examples[each]);
    puts("\nEach cost is one seed's. A certificate bounds the mean over seeds, on any trace.");
    return 0;
}
