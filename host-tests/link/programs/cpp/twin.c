/* Every call on a scheduler, in C. */
#include <mts.h>

#include "twin.h"

#if KIND == EXPORTED
#include <plan-v1.h>
static PLAN_STORAGE(storage);
#elif KIND == TABLE || KIND == AUTO
static MTS_STORAGE(storage, MODES);
#elif KIND == TREE
static MTS_TREE_STORAGE(storage, 9);
static const mts_node nodes[] = {
    MTS_GROUP_WITH(MTS_NONE, 7, MTS_NODE_TWO_STABLE, 0.6f), MTS_GROUP(0, 1), MTS_GROUP_WITH(0, 2, MTS_NODE_ODD_EXPONENT, 0.9f),
    MTS_MODE(1), MTS_MODE(1), MTS_MODE(1), MTS_MODE(2), MTS_MODE(2), {2, MTS_NODE_MODE, 0, 1, 2},
};
#else
static MTS_TREE_STORAGE(storage, MODES);
#endif
static mts_scheduler *scheduler;

#if KIND == EXPORTED
static unsigned char snapshot[MTS_LOAD_SNAPSHOT_BYTES(PLAN_STATE_WORDS)];
#else
static unsigned char snapshot[MTS_SNAPSHOT_BYTES(MODES)];
#endif

static mts_result start(void)
{
    mts_config config = MTS_CONFIG_DEFAULT;
    config.seed = 7;
    config.start_mode = 2;
#if KIND == EXPORTED
    return plan_load(&storage, sizeof storage, &config, &scheduler);
#elif KIND == TABLE
    config.modes = MODES;
    config.switch_cost = switch_cost;
    config.policy = MTS_POLICY_HYSTERESIS;
    config.theta = 0.25f;
    return mts_init(&storage, sizeof storage, &config, &scheduler);
#elif KIND == AUTO
    config.modes = MODES;
    config.switch_cost = switch_cost;
    config.epsilon = 0.5f;
    return mts_init_auto(&storage, sizeof storage, &config, &scheduler);
#elif KIND == TREE
    return mts_init_tree(&storage, sizeof storage, &config, nodes, 9, MTS_TREE_COMBINER, 1.5f, &scheduler);
#elif KIND == CACHE
    config.modes = MODES;
    return mts_init_cache(&storage, sizeof storage, &config, cost, &scheduler);
#elif KIND == LINE
    config.modes = MODES;
    return mts_init_line(&storage, sizeof storage, &config, 3, &scheduler);
#endif
}

void make_calls(void)
{
    static const uint32_t mask[] = {5};
    uint16_t mode;
    uint32_t following;
    float figures[MODES];
    size_t size;

    next_costs();
    note(start(), NULL, 0);
    note(mts_certificate(scheduler, &figures[0], &figures[1]), figures, 2 * sizeof(float));
    note(mts_snapshot_size(scheduler, &size), &size, sizeof size);
    for (int round = 0; round < 20; round++) {
        note(mts_save(scheduler, snapshot, sizeof snapshot, &size), &size, sizeof size);
        note(mts_request(scheduler, 2, &mode), &mode, sizeof mode);
        note(mts_absent_page(scheduler, &mode), &mode, sizeof mode);
        note(mts_restore(scheduler, snapshot, size), snapshot, size);
        note(mts_set_mode(scheduler, 4), NULL, 0);
        note(mts_mode(scheduler, &mode), &mode, sizeof mode);
        note(mts_migrate(scheduler, snapshot, size), NULL, 0);
        note(mts_charge(scheduler, 2, 1.5f, &mode), &mode, sizeof mode);
        note(mts_resume(scheduler, snapshot, size), NULL, 0);
        next_costs();
        note(mts_step(scheduler, cost, MODES, &mode), &mode, sizeof mode);
        mts_task task = MTS_TASK_DEFAULT;
        task.count = MODES;
        task.cost = cost;
        task.forbidden = mask;
        task.advice = 3;
        task.flags = MTS_TASK_LATE;
        note(mts_step_with(scheduler, &task, &mode), &mode, sizeof mode);
        note(mts_following(scheduler, &following), &following, sizeof following);
        note(mts_probabilities(scheduler, figures, MODES), figures, sizeof figures);
    }
    note(mts_reseed(scheduler, 9), NULL, 0);
    note(mts_reset(scheduler, 1), NULL, 0);
    note(mts_save(scheduler, snapshot, sizeof snapshot, &size), snapshot, 40);
    note(MTS_OK, mts_message(mts_set_mode(scheduler, MODES)), 10);
}
