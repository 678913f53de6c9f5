/* The idle governor. A step is a whole period: it begins, goes deeper when told to, and ends. */
#include "subject.h"

#include "plan.h"

static PLAN_STORAGE(storage);
static mts_idle *governor;

mts_result subject_start(void)
{
    return plan_load(&storage, sizeof storage, 1, &governor);
}

mts_result subject_step(const struct period *period, uint16_t *state)
{
    mts_idle_choice choice;
    mts_result result = mts_idle_begin(governor, period->timer_us, MTS_NEVER, 0, &choice);
    while (result == MTS_OK && choice.until_us < period->idle_us)
        result = mts_idle_deepen(governor, &choice);
    if (result != MTS_OK)
        return result;
    *state = (uint16_t)choice.state;
    return mts_idle_end(governor, period->idle_us);
}
