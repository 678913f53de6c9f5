/* The scheduler that takes elementary tasks. It loads an exported plan. */
#ifndef CHARGE_H
#define CHARGE_H

#include "plan.h"

static inline mts_result start_scheduler(mts_scheduler **scheduler)
{
    const mts_config config = MTS_CONFIG_DEFAULT;
    static PLAN_STORAGE(storage);
    return plan_load(&storage, sizeof storage, &config, scheduler);
}

#endif
