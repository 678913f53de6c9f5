/* One elementary task, which charges the mode that the scheduler is in. */
#include "charge.h"
#include "subject.h"

static mts_scheduler *scheduler;

mts_result subject_start(void)
{
    return start_scheduler(&scheduler);
}

mts_result subject_step(const struct period *period, uint16_t *choice)
{
    return mts_charge(scheduler, *choice, period->cost[0], choice);
}
