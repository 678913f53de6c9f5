/* One elementary task, which charges the mode that the scheduler is in. It plans the paper's ALGORITHM
 * on the device, for equidistant modes, or else loads an exported plan. */
#include "subject.h"

#include "table.h"
#ifndef ALGORITHM
#include "plan.h"
#endif

static mts_scheduler *scheduler;

mts_result subject_start(void)
{
    const mts_config config = MTS_CONFIG_DEFAULT;
#ifdef ALGORITHM
    enum { NODES = 1 + table_modes };
    static const float table[] = table_costs;
    static MTS_TREE_STORAGE(storage, NODES);
    mts_node nodes[NODES] = {MTS_GROUP_WITH(MTS_NONE, table[1], ALGORITHM, 1.0f)};
    for (size_t node = 1; node < NODES; node++)
        nodes[node] = (mts_node)MTS_MODE(0);
    return mts_init_tree(&storage, sizeof storage, &config, nodes, NODES, MTS_TREE_COMBINER, 1.0f, &scheduler);
#else
    static PLAN_STORAGE(storage);
    return plan_load(&storage, sizeof storage, &config, &scheduler);
#endif
}

mts_result subject_step(const struct period *period, uint16_t *choice)
{
    return mts_charge(scheduler, *choice, period->cost[0], choice);
}
