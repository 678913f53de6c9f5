/* A scheduler that decides from a timer interrupt, and must do so exactly as the host did.
 *
 * usage: agree TRANSCRIPT ordinary|extreme [flushed]
 *
 * On the host it writes every certificate, decision and snapshot to the transcript. On a board it
 * compares its own with those. Halfway through each scenario, a board throws its scheduler away
 * and carries on from the host's snapshot, while the host runs on undisturbed.
 *
 * `flushed` makes the FPU flush denormals to zero, which must change nothing on ordinary costs.
 * Among denormal costs it makes ties that the host does not see. So with `extreme`, decisions are
 * not compared, and need only pass the checks of decide.h. */
#include "board.h"
#include "decide.h"
#include "random.h"
#include "report.h"

#include <float.h>
#include <string.h>

enum { ORDINARY_STEPS = 10000, EXTREME_STEPS = 1500, MAX_SNAPSHOT = 512 };

static struct run run;
static bool flushing, comparing;
static uint32_t last_step, switches;
static uint16_t mode;

static void print_name(void)
{
    board_print(run.scenario->name);
    if (run.scenario->policy) {
        board_print(", ");
        board_print(run.scenario->policy);
    }
}

static void require_agreement(bool agree, const char *reason)
{
    if (agree)
        return;
    print_name();
    board_print(", step");
    print_number(run.step);
    board_print(": ");
    require(false, reason);
}

static void compare_certificate(void)
{
    float ours[2] = {0, 0}, hosts[2];
    const mts_result result = mts_certificate(run.scheduler, &ours[0], &ours[1]);
    require_ok(result == MTS_ERR_NO_CERTIFICATE ? MTS_OK : result);
    memcpy(hosts, ours, sizeof hosts);
    board_exchange(hosts, sizeof hosts);
    require_agreement(memcmp(ours, hosts, sizeof ours) == 0,
                      "the certificate differs from the host's");
}

static void compare_probability(float ours, float hosts)
{
    uint32_t our_bits, host_bits;
    memcpy(&our_bits, &ours, sizeof ours);
    memcpy(&host_bits, &hosts, sizeof hosts);
    if (our_bits == host_bits)
        return;
    board_print("bits here and on the host:");
    print_number(our_bits);
    print_number(host_bits);
    board_print("; ");
    require_agreement(false, "a probability differs from the host's");
}

static void compare_decision(const struct decision *ours)
{
    struct decision hosts = *ours;
    board_exchange(&hosts, sizeof hosts);
    if (!comparing)
        return;
    require_agreement(ours->mode == hosts.mode && ours->evicted == hosts.evicted &&
                          ours->following == hosts.following,
                      "the mode differs from the host's");
    for (size_t index = 0; index < MAX_MODES; index++)
        compare_probability(ours->probability[index], hosts.probability[index]);
}

static bool flushes_denormals(void)
{
    volatile float smallest = FLT_MIN, half = smallest / 2;
    return half == 0;
}

/* The interrupt handler. */
static bool on_tick(void)
{
    require(flushes_denormals() == flushing, "the FPU is not in the mode that was asked for");
    const struct decision ours = decide(&run);
    compare_decision(&ours);
    switches += ours.mode != mode;
    mode = ours.mode;
    return ++run.step < last_step;
}

static void run_for(uint32_t steps)
{
    last_step = run.step + steps;
    board_run_timer(on_tick);
}

static void sleep_and_resume(void)
{
    static uint8_t ours[MAX_SNAPSHOT], hosts[MAX_SNAPSHOT];
    size_t size;
    require_ok(mts_save(run.scheduler, ours, sizeof ours, &size));
    memcpy(hosts, ours, size);
    board_exchange(hosts, size);
    require_agreement(!comparing || memcmp(ours, hosts, size) == 0,
                      "the snapshot differs from the host's");
#ifdef ON_BOARD
    run.scheduler = scenario_restart(run.scenario);
    require_ok(mts_restore(run.scheduler, hosts, size));
#endif
}

int main(int argc, char **argv)
{
    require(argc >= 3, "usage: agree TRANSCRIPT ordinary|extreme [flushed]");
    board_open_transcript(argv[1]);
    flushing = argc > 3 && strcmp(argv[3], "flushed") == 0;
    require(!flushing || board_flush_to_zero(), "this board cannot flush denormals");
    const bool extreme = strcmp(argv[2], "extreme") == 0;
    comparing = !(extreme && flushing);
    const uint32_t steps = extreme ? EXTREME_STEPS : ORDINARY_STEPS;

    for (size_t index = 0; index < scenario_count; index++) {
        const struct scenario *scenario = &scenarios[index];
        run = (struct run){scenario, scenario_start(scenario), extreme,
                           .random = RANDOM_SEED + (uint32_t)index};
        switches = 0;
        compare_certificate();
        run_for(steps / 2);
        sleep_and_resume();
        run_for(steps / 2);
        require_agreement(switches > steps / 50, "it hardly moved, so agreeing means little");

        print_name();
        board_print(":");
        print_number(run.step);
        board_print(" steps,");
        print_number(switches);
        board_print(" switches\n");
    }
    board_exit(true);
}
