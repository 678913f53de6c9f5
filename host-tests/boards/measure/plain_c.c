/* A baseline: the work function if WORK_FUNCTION is defined, or else hysteresis. */
#include "baselines.h"
#include "subject.h"

#include "model.h"
#include "table.h"

#ifndef WORK_FUNCTION
#define WORK_FUNCTION 0
#endif

static const number table[] = table_costs;
static number state[(WORK_FUNCTION ? 2 : 1) * table_modes];
static struct baseline baseline = {table_modes, 0, table, state};

mts_result subject_start(void)
{
    (WORK_FUNCTION ? work_function_start : hysteresis_start)(&baseline);
    return MTS_OK;
}

mts_result subject_step(const struct period *period, uint16_t *choice)
{
#ifdef FROM_SIGNAL
    number cost[table_modes];
    for (size_t mode = 0; mode < table_modes; mode++)
        cost[mode] = (number)clock_cost(mode, period->signal);
#else
    const float *cost = period->cost;
#endif
    (WORK_FUNCTION ? work_function_step : hysteresis_step)(&baseline, cost);
    *choice = (uint16_t)baseline.mode;
    return MTS_OK;
}
