#include "clock_governor.h"

/* From: mts signal export data/clock-switch.csv data/clock-speeds.csv --period 250ms --price 320uJ \
 *           --prefix clock --c clock_plan.h */
#include "clock_plan.h"

enum { TOP_MODE = CLOCK_MODES - 1, FULLY_BUSY_US = CLOCK_PERIOD_US / 100 * 99 };

static const uint32_t mhz[CLOCK_MODES] = {8, 24, 48, 80, 120, 160};
static CLOCK_STORAGE(storage);
static mts_signal *governor;
static uint16_t in_force;

mts_result clock_governor_start(uint64_t seed)
{
    in_force = 0;
    return clock_load(&storage, sizeof storage, seed, in_force, &governor);
}

/* The plan's signal is the work that was asked for, in percent of the top speed. A processor that
 * was never idle cannot tell how much more there was, so it guesses enough for the next speed up. */
static int32_t load(uint32_t busy_us)
{
    uint32_t cycles = busy_us < FULLY_BUSY_US ? busy_us * mhz[in_force]
                                              : CLOCK_PERIOD_US * mhz[in_force < TOP_MODE ? in_force + 1 : TOP_MODE];
    uint32_t cycles_per_unit = CLOCK_PERIOD_US * mhz[TOP_MODE] / (100 * CLOCK_SIGNAL_SCALE);
    return (int32_t)((cycles + cycles_per_unit / 2) / cycles_per_unit);
}

uint16_t clock_governor_step(uint32_t busy_us)
{
    /* This fails only if the governor has not started, and the mode then stays. */
    (void)mts_signal_step(governor, load(busy_us), &in_force);
    return in_force;
}

uint32_t clock_governor_mhz(uint16_t mode)
{
    return mhz[mode];
}
