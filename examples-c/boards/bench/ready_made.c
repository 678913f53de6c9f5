/* The library, on the plan that `mts export` wrote to PLAN_HEADER. */
#include "report.h"
#include "subject.h"

#include PLAN_HEADER

static PLAN_STORAGE(storage);
static mts_scheduler *scheduler;
static float cost[PLAN_MODES];

struct tasks tasks = {.modes = PLAN_MODES, .cost = cost};
const uint32_t subject_ram = sizeof storage, subject_constants = sizeof plan_words;

void subject_start(void)
{
    const mts_config config = MTS_CONFIG_DEFAULT;
    require_ok(plan_load(&storage, sizeof storage, &config, &scheduler));
}

mts_result subject_step(void)
{
    return mts_step(scheduler, cost, PLAN_MODES, &tasks.mode);
}

mts_result subject_charge(void)
{
    return mts_charge(scheduler, tasks.charged, tasks.charge, &tasks.mode);
}
