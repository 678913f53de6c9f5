/* The least firmware that makes a scheduler with the function START, and steps it. It is linked
 * for its size and never run. It has no other code, so every helper in it is the library's. */
#include PLAN_HEADER

#define load_any(storage, size, config, scheduler) \
    mts_load(storage, size, config, plan_words, PLAN_WORDS, scheduler)

void reset(void *storage, size_t size, const mts_config *config, const float *cost)
{
    mts_scheduler *scheduler;
    uint16_t mode;
    START(storage, size, config, &scheduler);
    mts_step(scheduler, cost, PLAN_MODES, &mode);
}
