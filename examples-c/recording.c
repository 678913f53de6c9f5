#include "recording.h"

#include "cpu_model.h"

#include <math.h>

const float recorded_load_percent[] = {
#include "load.inc" /* The Makefile writes it. */
};
const size_t recorded_periods = sizeof recorded_load_percent / sizeof *recorded_load_percent;

double recorded_optimum(void)
{
    /* For each speed, the least cost of a schedule that has served the periods so far and ends there. */
    double best[SPEEDS], next[SPEEDS], optimum = INFINITY;
    for (size_t speed = 0; speed < SPEEDS; speed++)
        best[speed] = cpu_switch_cost[speed];

    for (size_t period = 0; period < recorded_periods; period++) {
        for (size_t to = 0; to < SPEEDS; to++) {
            next[to] = INFINITY;
            for (size_t from = 0; from < SPEEDS; from++)
                next[to] = fmin(next[to], best[from] + cpu_switch_cost[from * SPEEDS + to]);
        }
        for (size_t speed = 0; speed < SPEEDS; speed++)
            best[speed] = next[speed] + cpu_period_cost(speed, recorded_load_percent[period]);
    }

    for (size_t speed = 0; speed < SPEEDS; speed++)
        optimum = fmin(optimum, best[speed]);
    return optimum;
}
