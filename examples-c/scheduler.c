/* The scheduler picks a clock speed in each period of a recorded load, under each certified policy. */
#include "cpu_model.h"
#include "recording.h"
#include "report.h"

#include <mts.h>

#include <stdio.h>

static MTS_STORAGE(storage, SPEEDS);

/* Plans for the table of switch costs. The scheduler lives in `storage`, and starts in mode 0. */
static mts_scheduler *start(const char *policy)
{
    mts_config config = MTS_CONFIG_DEFAULT;
    config.modes = SPEEDS;
    config.switch_cost = cpu_switch_cost;
    config.seed = 1; /* Give each device its own. */
    check(mts_policy_from_name(policy, &config.policy));

    mts_scheduler *scheduler;
    check(mts_init(&storage, sizeof storage, &config, &scheduler));
    return scheduler;
}

/* Tells it what each speed would cost in each period, and adds up what its choices cost. */
static double run(mts_scheduler *scheduler)
{
    double total = 0;
    uint16_t speed = 0;
    for (size_t period = 0; period < recorded_periods; period++) {
        float cost[SPEEDS];
        for (size_t each = 0; each < SPEEDS; each++)
            cost[each] = cpu_period_cost(each, recorded_load_percent[period]);

        uint16_t next;
        check(mts_step(scheduler, cost, SPEEDS, &next));
        /* Firmware would set the clock here. */
        total += cpu_switch_cost[speed * SPEEDS + next] + cost[next];
        speed = next;
    }
    return total;
}

int main(void)
{
    static const char *const policies[] = {"auto", "tuned", "rhst", "work-function"};
    printf("The scheduler, on %d clock speeds and %zu periods of recorded load, in microjoules:\n\n", SPEEDS,
           recorded_periods);
    print_titles("policy");
    for (size_t each = 0; each < sizeof policies / sizeof *policies; each++) {
        mts_scheduler *scheduler = start(policies[each]);
        print_row(policies[each], scheduler, run(scheduler), recorded_optimum());
    }
    return 0;
}
