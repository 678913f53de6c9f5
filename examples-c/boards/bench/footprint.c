/* The least firmware that steps: on a ready-made plan, or with PLANNING on one of its own. It is
 * linked for its size and never run. It has no other code, so every helper is the library's. */
#include "mts.h"

void reset(void *storage, size_t size, const mts_config *config, const void *data, size_t count)
{
    mts_scheduler *scheduler;
    uint16_t mode;
    if (PLANNING)
        mts_init(storage, size, config, &scheduler);
    else
        mts_load(storage, size, config, data, count, &scheduler);
    mts_step(scheduler, data, count, &mode);
}
