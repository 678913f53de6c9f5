/* The library's scheduler. It plans with the function INIT, or else loads an exported plan. With
 * CARRY_ON, each step comes after a snapshot has been saved, and opened with that function. */
#include "subject.h"

#include "model.h"
#include "plan.h"
#include "table.h"

static mts_scheduler *scheduler;

mts_result subject_start(void)
{
    mts_config config = MTS_CONFIG_DEFAULT;
#ifdef INIT
    static const float table[] = table_costs;
    static MTS_STORAGE(storage, table_modes);
    config.modes = table_modes;
    config.switch_cost = table;
    return INIT(&storage, sizeof storage, &config, &scheduler);
#else
    static PLAN_STORAGE(storage);
#ifdef LOAD_ANY
    return mts_load(&storage, sizeof storage, &config, plan_words, PLAN_WORDS, &scheduler);
#else
    return plan_load(&storage, sizeof storage, &config, &scheduler);
#endif
#endif
}

mts_result subject_step(const struct period *period, uint16_t *choice)
{
#ifdef CARRY_ON
    static uint8_t snapshot[MTS_LOAD_SNAPSHOT_BYTES(PLAN_STATE_WORDS)];
    size_t size;
    mts_result result = mts_save(scheduler, snapshot, sizeof snapshot, &size);
    if (result != MTS_OK || (result = CARRY_ON(scheduler, snapshot, size)) != MTS_OK)
        return result;
#endif
#ifdef FROM_SIGNAL
    float cost[table_modes];
    for (size_t mode = 0; mode < table_modes; mode++)
        cost[mode] = (float)clock_cost(mode, period->signal);
    const mts_task task = {sizeof task, table_modes, cost, NULL, MTS_NO_MODE, MTS_TASK_LATE};
    return mts_step_with(scheduler, &task, choice);
#else
    return mts_step(scheduler, period->cost, table_modes, choice);
#endif
}
