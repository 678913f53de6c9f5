/* A baseline, on the table in TABLE_HEADER: the work function if WORK_FUNCTION, or hysteresis. */
#include "baselines.h"
#include "report.h"
#include "subject.h"

#include TABLE_HEADER

static float cost[table_modes], state[(WORK_FUNCTION ? 2 : 1) * table_modes];
static struct baseline baseline = {table_modes, 0, table, state};

struct tasks tasks = {.modes = table_modes, .cost = cost};
const uint32_t subject_ram = sizeof baseline + sizeof state, subject_constants = sizeof table;

void subject_start(void)
{
    (WORK_FUNCTION ? work_function_start : hysteresis_start)(&baseline);
}

mts_result subject_step(void)
{
    (WORK_FUNCTION ? work_function_step : hysteresis_step)(&baseline, cost);
    tasks.mode = (uint16_t)baseline.mode;
    return MTS_OK;
}

mts_result subject_charge(void)
{
    require(false, "the baselines take only whole tasks");
    return MTS_OK;
}
