/* Every cost is in microjoules, and a delay is priced at the energy one would spend to avoid
 * it. The figures are made up; a product takes its own from the data sheet and a meter. */
#include "cpu_model.h"

#include "csv.h"
#include "fail.h"

#include <string.h>

static const struct speed {
    const char *name;
    float mhz, milliwatts;
    bool needs_pll;
} speeds[] = {
    {"mhz8", 8, 1, false},   {"mhz24", 24, 3, false},   {"mhz48", 48, 7, false},
    {"mhz80", 80, 15, true}, {"mhz120", 120, 27, true}, {"mhz160", 160, 44, true},
};

enum {
    SPEEDS = sizeof speeds / sizeof *speeds,
    PERIOD_MS = 250,
    MISSING_MHZ_COST = 200, /* for each MHz of demand that a period leaves unserved */
    DIVIDER_COST = 1500,    /* another speed from the same clock */
    PLL_START_COST = 12000, /* raise the core voltage, and wait for the PLL to lock */
    PLL_STOP_COST = 4000,
};

static float switch_cost(const struct speed *from, const struct speed *to)
{
    if (from == to)
        return 0;
    if (from->needs_pll == to->needs_pll)
        return DIVIDER_COST;
    return to->needs_pll ? PLL_START_COST : PLL_STOP_COST;
}

/* A load of 100% needs the top speed. */
static float period_cost(const struct speed *speed, float load_percent)
{
    float missing = load_percent * speeds[SPEEDS - 1].mhz - 100 * speed->mhz;
    return speed->milliwatts * PERIOD_MS + (missing > 0 ? missing * MISSING_MHZ_COST / 100 : 0);
}

struct workload cpu_workload(const char *load_path)
{
    const char *names[SPEEDS];
    for (size_t mode = 0; mode < SPEEDS; mode++)
        names[mode] = speeds[mode].name;
    struct workload workload = workload_new(names, SPEEDS);
    for (size_t from = 0; from < SPEEDS; from++)
        for (size_t to = 0; to < SPEEDS; to++)
            workload.switch_cost[from * SPEEDS + to] = switch_cost(&speeds[from], &speeds[to]);

    struct csv csv = csv_open(load_path);
    if (csv.columns != 1 || strcmp(csv.field[0], "load_percent") != 0)
        fail("%s:%zu: a load trace starts with the header load_percent", load_path, csv.line);
    while (csv_next(&csv)) {
        float load = csv_number(&csv, 0);
        if (load > 100)
            fail("%s:%zu: a load of %s is above 100%%", load_path, csv.line, csv.field[0]);
        float *cost = workload_add_step(&workload);
        for (size_t mode = 0; mode < SPEEDS; mode++)
            cost[mode] = period_cost(&speeds[mode], load);
    }
    if (workload.steps == 0)
        fail("%s: no samples follow the header", load_path);
    csv_close(&csv);
    return workload;
}
