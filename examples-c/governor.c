/* A frequency governor, replayed over a recorded trace. `govern` is the part that firmware
 * would run; the rest reads the trace and judges the result. */
#include "cpu_model.h"
#include "fail.h"
#include "workload.h"

#include <mts.h>

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "usage: governor [OPTION...] LOAD.csv\n"
    "       governor [OPTION...] SWITCH.csv COSTS.csv\n"
    "\n"
    "  --policy NAME  auto (the default), tuned, rhst, work-function, hysteresis or greedy\n"
    "  --seed N       seeds the random choices (default 1)\n"
    "  --runs N       how many runs to average (default 8)\n"
    "  --save FOLDER  also writes the costs there, as switch.csv and costs.csv";

struct options {
    const char *policy, *save_folder, *path[2];
    unsigned long long seed, runs;
};

struct bill {
    double service, switching, switches;
};

static void check(mts_result result)
{
    if (result != MTS_OK)
        fail("governor: %s", mts_message(result));
}

/* Runs the trace once from the first mode, and adds what that cost to the bill. */
static void govern(mts_scheduler *scheduler, const struct workload *workload, struct bill *bill)
{
    uint16_t mode = 0, next;
    check(mts_reset(scheduler, mode));
    for (size_t step = 0; step < workload->steps; step++) {
        const float *cost = &workload->cost[step * workload->modes];
        check(mts_step(scheduler, cost, workload->modes, &next));
        if (next != mode) {
            /* Firmware would set the clock here. */
            bill->switching += workload->switch_cost[mode * workload->modes + next];
            bill->switches++;
            mode = next;
        }
        bill->service += cost[mode];
    }
}

static mts_scheduler *plan(void *storage, const struct workload *workload,
                           const struct options *options)
{
    mts_fault fault = {MTS_NONE, MTS_NONE, MTS_NONE};
    mts_config config = MTS_CONFIG_DEFAULT;
    config.modes = (uint32_t)workload->modes;
    config.switch_cost = workload->switch_cost;
    config.seed = options->seed;
    config.fault = &fault;
    if (mts_policy_from_name(options->policy, &config.policy) != MTS_OK)
        fail("governor: there is no policy called '%s'\n%s", options->policy, usage);

    mts_scheduler *scheduler;
    mts_result result = mts_init(storage, MTS_STORAGE_BYTES(config.modes), &config, &scheduler);
    if (result != MTS_OK && fault.from < config.modes && fault.to < config.modes)
        fail("%s: from '%s' to '%s': %s", options->path[0], workload->name[fault.from],
             workload->name[fault.to], mts_message(result));
    if (result != MTS_OK)
        fail("%s: %s", options->path[0], mts_message(result));
    return scheduler;
}

static void report(const mts_scheduler *scheduler, const struct workload *workload,
                   const struct options *options, struct bill bill)
{
    double runs = (double)options->runs;
    double cost = (bill.service + bill.switching) / runs, optimum = workload_optimum(workload);
    printf("policy       %s, on %zu modes and %zu steps\n", options->policy, workload->modes,
           workload->steps);
    printf("cost         %.10g (mean of %llu runs: %.10g of it for %.1f switches)\n", cost,
           options->runs, bill.switching / runs, bill.switches / runs);
    printf("optimum      %.10g (the best schedule in hindsight)\n", optimum);
    if (optimum > 0)
        printf("ratio        %.3f\n", cost / optimum);

    float ratio, additive;
    mts_result result = mts_certificate(scheduler, &ratio, &additive);
    if (result == MTS_ERR_NO_CERTIFICATE) {
        puts("certificate  none: this policy promises nothing");
        return;
    }
    check(result);
    printf("certificate  %.3f x optimum + %.6g, on any trace\n", ratio, additive);
    printf("bound        %.10g (what the certificate allows here)\n", ratio * optimum + additive);
}

static unsigned long long whole_number(const char *option, const char *text, unsigned least)
{
    char *end;
    errno = 0;
    unsigned long long number = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || errno || number < least)
        fail("governor: %s takes a whole number from %u, not '%s'", option, least, text);
    return number;
}

static struct options parse(char **argument)
{
    struct options options = {.policy = "auto", .seed = 1, .runs = 8};
    for (; *argument; argument++) {
        const char *word = *argument;
        if (strcmp(word, "--help") == 0) {
            puts(usage);
            exit(EXIT_SUCCESS);
        } else if (word[0] != '-' && !options.path[1])
            options.path[options.path[0] != NULL] = word;
        else if (strcmp(word, "--policy") == 0 && argument[1])
            options.policy = *++argument;
        else if (strcmp(word, "--seed") == 0 && argument[1])
            options.seed = whole_number(word, *++argument, 0);
        else if (strcmp(word, "--runs") == 0 && argument[1])
            options.runs = whole_number(word, *++argument, 1);
        else if (strcmp(word, "--save") == 0 && argument[1])
            options.save_folder = *++argument;
        else
            fail("governor: cannot use '%s' here\n%s", word, usage);
    }
    if (!options.path[0])
        fail("%s", usage);
    return options;
}

int main(int argc, char **argv)
{
    struct options options = parse(argv + (argc > 0));
    struct workload workload = options.path[1] ? workload_read(options.path[0], options.path[1])
                                               : cpu_workload(options.path[0]);

    /* Firmware knows how many modes it has, and declares `static MTS_STORAGE(storage, 6)`. */
    void *storage = resize(NULL, MTS_STORAGE_BYTES(workload.modes), 1);
    mts_scheduler *scheduler = plan(storage, &workload, &options);
    if (options.save_folder)
        workload_write(&workload, options.save_folder);

    struct bill bill = {0, 0, 0};
    for (unsigned long long run = 0; run < options.runs; run++)
        govern(scheduler, &workload, &bill);
    report(scheduler, &workload, &options, bill);

    free(storage);
    workload_free(&workload);
    return EXIT_SUCCESS;
}
