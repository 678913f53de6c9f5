/* The signal governor. */
#include "subject.h"

#include "plan.h"

static PLAN_STORAGE(storage);
static mts_signal *governor;

mts_result subject_start(void)
{
    return plan_load(&storage, sizeof storage, 1, 0, &governor);
}

mts_result subject_step(const struct period *period, uint16_t *mode)
{
    return mts_signal_step(governor, period->signal * PLAN_SIGNAL_SCALE, mode);
}
