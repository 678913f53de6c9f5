/* The tasks of charge.c, under a plain C twin: RHST if RHST is defined, or else OddExponent. */
#include "subject.h"
#include "twins.h"

#include "table.h"

static float level[table_modes];
static twin state;

mts_result subject_start(void)
{
    static const float table[] = table_costs;
    TWIN(start)(&state, level, table_modes, table[1], TWIN_SEED);
    return MTS_OK;
}

mts_result subject_step(const struct period *period, uint16_t *choice)
{
    TWIN(charge)(&state, *choice, period->cost[0]);
    *choice = (uint16_t)state.choice;
    return MTS_OK;
}
