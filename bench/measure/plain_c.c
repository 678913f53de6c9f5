/* A baseline for the scheduler: the work function if WORK_FUNCTION, or else hysteresis. */
#include "baselines.h"
#include "case.h"
#include "subject.h"
#include "table.h"

static float state[(WORK_FUNCTION ? 2 : 1) * table_modes];
static struct baseline baseline = {table_modes, 0, table, state};

mts_result subject_start(void)
{
    (WORK_FUNCTION ? work_function_start : hysteresis_start)(&baseline);
    return MTS_OK;
}

mts_result subject_step(const struct period *period, uint16_t *choice)
{
    (WORK_FUNCTION ? work_function_step : hysteresis_step)(&baseline, period->cost);
    *choice = (uint16_t)baseline.mode;
    return MTS_OK;
}
