#include "scenarios.h"

#include "report.h"

#include <string.h>

/* The tables, their plans, PLAN_SEED, and TABLE_SCENARIOS, which lists them. */
#include "plans.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Every algorithm that a group can run, with variants and unequal cost ratios. */
static const mts_node mixed[] = {
    {MTS_NONE, MTS_NODE_TWO_STABLE, 4000, 1, 1},
    {0, MTS_NODE_ODD_EXPONENT, 700, 0.5f, 1},
    {0, MTS_NODE_SOFTMIN, 600, 1, 1},
    {1, MTS_NODE_WCOMBINED, 90, 0.25f, 1},
    {2, MTS_NODE_COMBINED, 70, 0.5f, 1},
    MTS_MODE(1), MTS_MODE(1), {1, MTS_NODE_MODE, 0, 1, 2.5f},
    MTS_MODE(2), {2, MTS_NODE_MODE, 0, 1, 0.3f},
    {3, MTS_NODE_MODE, 0, 1, 3}, MTS_MODE(3), MTS_MODE(3),
    MTS_MODE(4), MTS_MODE(4), {4, MTS_NODE_MODE, 0, 1, 1.7f},
};

static const mts_node binary[] = {
    MTS_GROUP(MTS_NONE, 2100), MTS_GROUP(0, 500), MTS_GROUP(0, 410), MTS_GROUP(1, 110),
    MTS_MODE(1), MTS_MODE(2), MTS_MODE(2), MTS_MODE(3), MTS_MODE(3),
};

static const float fetch_costs[] = {30, 45.5f, 200, 210, 333, 1500, 9000};

#define TABLE_SCENARIO(table, policy_name, words) \
    {#table, TABLE, table##_modes, table, .policy = policy_name, \
     .plan = words, .plan_words = COUNT(words)},
#define TREE_SCENARIO(name, tree, modes, how) \
    {name, TREE, modes, .nodes = tree, .node_count = COUNT(tree), .construction = how},

const struct scenario scenarios[] = {
    TABLE_SCENARIOS
    TREE_SCENARIO("combiner tree", mixed, 11, MTS_TREE_COMBINER)
    TREE_SCENARIO("RHST tree", binary, 5, MTS_TREE_RHST)
    TREE_SCENARIO("binary 4-HST", binary, 5, MTS_TREE_BINARY_HST)
    TREE_SCENARIO("tuned tree", mixed, 11, MTS_TREE_TUNED)
    {"cache", CACHE, COUNT(fetch_costs), .costs = fetch_costs},
    {"line", LINE, .modes = MAX_MODES},
};
const size_t scenario_count = COUNT(scenarios);

/* It is enough for the tables too, or `mts_init` would say so. */
static MTS_TREE_STORAGE(storage, MAX_NODES);

static mts_config configure(const struct scenario *scenario)
{
    mts_config config = MTS_CONFIG_DEFAULT;
    config.modes = scenario->modes;
    config.seed = PLAN_SEED;
    config.start_mode = 1;
    return config;
}

static mts_scheduler *plan(const struct scenario *scenario, void *place, size_t size)
{
    mts_config config = configure(scenario);
    mts_scheduler *scheduler = NULL;
    switch (scenario->kind) {
    case TABLE:
        config.switch_cost = scenario->costs;
        require_ok(mts_policy_from_name(scenario->policy, &config.policy));
        require_ok(mts_init(place, size, &config, &scheduler));
        break;
    case TREE:
        require_ok(mts_init_tree(place, size, &config, scenario->nodes, scenario->node_count,
                                 scenario->construction, 1.25f, &scheduler));
        break;
    case CACHE:
        require_ok(mts_init_cache(place, size, &config, scenario->costs, &scheduler));
        break;
    case LINE:
        require_ok(mts_init_line(place, size, &config, 130.3f, &scheduler));
        break;
    }
    return scheduler;
}

mts_scheduler *scenario_start(const struct scenario *scenario)
{
    return plan(scenario, storage, sizeof storage);
}

mts_scheduler *scenario_restart(const struct scenario *scenario)
{
    memset(storage, 0xA5, sizeof storage);
    void *place = storage + 1;
    const size_t size = sizeof storage - sizeof *storage;
    if (!scenario->plan)
        return plan(scenario, place, size);

    const mts_config config = configure(scenario);
    mts_scheduler *scheduler;
    require_ok(mts_load(place, size, &config, scenario->plan, scenario->plan_words, &scheduler));
    return scheduler;
}
