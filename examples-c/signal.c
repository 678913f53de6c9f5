/* Runs clock_governor.c over a recorded load, and prints its cost beside the best fixed clock's.
 * Like firmware, it learns how busy a period was only afterwards, and never sees more than 100%. */
#include "clock_governor.h"
#include "cpu_model.h"
#include "csv.h"
#include "fail.h"
#include "workload.h"

#include <stdio.h>

static double governed_cost(const struct workload *workload, const char *load_path)
{
    mts_result result = clock_governor_start(1);
    if (result != MTS_OK)
        fail("signal: %s", mts_message(result));

    double cost = 0, top_mhz = clock_governor_mhz((uint16_t)(workload->modes - 1));
    uint16_t before = 0, mode = 0;
    struct csv loads = csv_open(load_path);
    for (size_t step = 0; step < workload->steps && csv_next(&loads); step++) {
        cost += workload->switch_cost[before * workload->modes + mode];
        cost += workload->cost[step * workload->modes + mode];

        double busy = csv_number(&loads, 0) / 100 * top_mhz / clock_governor_mhz(mode);
        before = mode;
        mode = clock_governor_step((uint32_t)((busy < 1 ? busy : 1) * CLOCK_PERIOD_US));
    }
    csv_close(&loads);
    return cost;
}

static double fixed_cost(const struct workload *workload, size_t mode)
{
    double cost = workload->switch_cost[mode];
    for (size_t step = 0; step < workload->steps; step++)
        cost += workload->cost[step * workload->modes + mode];
    return cost;
}

int main(int argc, char **argv)
{
    if (argc != 2)
        fail("usage: signal LOAD.csv");
    struct workload workload = cpu_workload(argv[1]);
    size_t best = 0;
    for (size_t mode = 1; mode < workload.modes; mode++)
        if (fixed_cost(&workload, mode) < fixed_cost(&workload, best))
            best = mode;

    double governed = governed_cost(&workload, argv[1]), fixed = fixed_cost(&workload, best);
    printf("%zu periods, in microjoules:\n", workload.steps);
    printf("optimum           %9.0f (knows the whole load beforehand)\n", workload_optimum(&workload));
    printf("best fixed clock  %9.0f (%s)\n", fixed, workload.name[best]);
    printf("governor          %9.0f (%.3f times the best fixed clock)\n", governed, governed / fixed);
    workload_free(&workload);
    return 0;
}
