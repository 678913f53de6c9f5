#include "cpu_model.h"

enum {
    PERIOD_MS = 250,
    /* Each MHz of demand that a period leaves unserved is priced at the energy one would spend to avoid it. */
    MISSING_MHZ_COST = 200,
};

const float cpu_mhz[SPEEDS] = {8, 24, 48, 80, 120, 160};
static const float milliwatts[SPEEDS] = {1, 3, 7, 15, 27, 44};

/* Changing a divider is cheap. The top three speeds need a higher core voltage and a locked PLL. */
const float cpu_switch_cost[SPEEDS * SPEEDS] = {
    0,    1500, 1500, 12000, 12000, 12000,
    1500, 0,    1500, 12000, 12000, 12000,
    1500, 1500, 0,    12000, 12000, 12000,
    4000, 4000, 4000, 0,     1500,  1500,
    4000, 4000, 4000, 1500,  0,     1500,
    4000, 4000, 4000, 1500,  1500,  0,
};

float cpu_period_cost(size_t speed, float load_percent)
{
    float missing = load_percent * cpu_mhz[SPEEDS - 1] - 100 * cpu_mhz[speed];
    return milliwatts[speed] * PERIOD_MS + (missing > 0 ? missing * MISSING_MHZ_COST / 100 : 0);
}
