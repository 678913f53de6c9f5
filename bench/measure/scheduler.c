/* The library's scheduler, made by the function START. */
#include "case.h"
#include "subject.h"

#ifdef PLANS_ITSELF
#include "table.h"
enum { MODES = table_modes };
static MTS_STORAGE(storage, MODES);
#else
#include "plan.h"
enum { MODES = PLAN_MODES };
static PLAN_STORAGE(storage);
#define load_any(storage, size, config, scheduler) \
    mts_load(storage, size, config, plan_words, PLAN_WORDS, scheduler)
#endif

static mts_scheduler *scheduler;

mts_result subject_start(void)
{
    mts_config config = MTS_CONFIG_DEFAULT;
#ifdef PLANS_ITSELF
    config.modes = MODES;
    config.switch_cost = table;
#endif
    return START(&storage, sizeof storage, &config, &scheduler);
}

mts_result subject_step(const struct period *period, uint16_t *choice)
{
    return mts_step(scheduler, period->cost, MODES, choice);
}
