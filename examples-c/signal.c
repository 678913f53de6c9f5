/* Runs clock_governor.c over a recorded load, and prints its cost beside the best fixed clock's.
 * Like firmware, it learns how busy a period was only afterwards, and never sees more than 100%. */
#include "clock_governor.h"
#include "cpu_model.h"
#include "recording.h"
#include "report.h"

#include <stdio.h>

static double governed_cost(void)
{
    check(clock_governor_start(1));
    double cost = 0;
    uint16_t before = 0, speed = 0;
    for (size_t period = 0; period < recorded_periods; period++) {
        const float load_percent = recorded_load_percent[period];
        cost += cpu_switch_cost[before * SPEEDS + speed] + cpu_period_cost(speed, load_percent);

        double busy = load_percent / 100.0 * cpu_mhz[SPEEDS - 1] / cpu_mhz[speed];
        before = speed;
        speed = clock_governor_step((uint32_t)((busy < 1 ? busy : 1) * CLOCK_PERIOD_US));
    }
    return cost;
}

static double fixed_cost(size_t speed)
{
    double cost = cpu_switch_cost[speed];
    for (size_t period = 0; period < recorded_periods; period++)
        cost += cpu_period_cost(speed, recorded_load_percent[period]);
    return cost;
}

int main(void)
{
    size_t best = 0;
    for (size_t speed = 1; speed < SPEEDS; speed++)
        if (fixed_cost(speed) < fixed_cost(best))
            best = speed;

    double governed = governed_cost(), fixed = fixed_cost(best);
    printf("%zu periods, in microjoules:\n", recorded_periods);
    printf("optimum           %9.0f (knows the whole load beforehand)\n", recorded_optimum());
    printf("best fixed clock  %9.0f (%g MHz)\n", fixed, cpu_mhz[best]);
    printf("governor          %9.0f (%.3f times the best fixed clock)\n", governed, governed / fixed);
    return 0;
}
