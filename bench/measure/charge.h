/* The scheduler that takes elementary tasks. It plans the paper's ALGORITHM on the device, for
 * equidistant modes, or else loads an exported plan. */
#ifndef CHARGE_H
#define CHARGE_H

#include "mts.h"

#include "table.h"
#ifndef ALGORITHM
#include "plan.h"
#endif

static inline mts_result start_scheduler(mts_scheduler **scheduler)
{
    const mts_config config = MTS_CONFIG_DEFAULT;
#ifdef ALGORITHM
    enum { NODES = 1 + table_modes };
    static const float table[] = table_costs;
    static MTS_TREE_STORAGE(storage, NODES);
    mts_node nodes[NODES] = {MTS_GROUP_WITH(MTS_NONE, table[1], ALGORITHM, 1.0f)};
    for (size_t node = 1; node < NODES; node++)
        nodes[node] = (mts_node)MTS_MODE(0);
    return mts_init_tree(&storage, sizeof storage, &config, nodes, NODES, MTS_TREE_COMBINER, 1.0f, scheduler);
#else
    static PLAN_STORAGE(storage);
    return plan_load(&storage, sizeof storage, &config, scheduler);
#endif
}

#endif
