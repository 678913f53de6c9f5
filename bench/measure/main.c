/* Measures a subject.
 *
 * usage: measure LOAD MODES STEPS
 *
 * Prints a hash of its choices; the instructions and the stack of its start; and the mean
 * instructions, the worst, and the stack of its steps. */
#include "board.h"
#include "meter.h"
#include "random.h"
#include "report.h"
#include "subject.h"

#include <stdlib.h>

enum { START_STACK_LIMIT = 3584, STEP_STACK_LIMIT = 1024 };

static struct load load = {.random = RANDOM_SEED};
static uint16_t choice;

/* The profile knows a step by this name. */
static mts_result metered_step(void)
{
    return subject_step(&load.period, &choice);
}

static uint32_t larger(uint32_t one, uint32_t other)
{
    return one > other ? one : other;
}

int main(int argc, char **argv)
{
    require(argc == 4, "usage: measure LOAD MODES STEPS");
    load_generator *next = load_named(argv[1]);
    load.modes = (uint32_t)atoi(argv[2]);
    const uint32_t steps = (uint32_t)atoi(argv[3]);
    require(load.modes <= MAX_MODES && steps > 0, "too many modes, or no steps");

    meter_start();
    const struct reading start = meter_read(subject_start, START_STACK_LIMIT);
    uint64_t total = 0;
    uint32_t hash = 0, worst = 0, stack = 0;
    for (uint32_t step = 0; step < steps; step++) {
        next(&load);
        const struct reading reading = meter_read(metered_step, STEP_STACK_LIMIT);
        total += reading.instructions;
        worst = larger(worst, reading.instructions);
        stack = larger(stack, reading.stack_bytes);
        hash = (hash + choice + 1) * 16777619u;
    }

    const uint32_t mean = (uint32_t)((total + steps / 2) / steps);
    const uint32_t figures[] = {hash, start.instructions, start.stack_bytes, mean, worst, stack};
    for (size_t index = 0; index < sizeof figures / sizeof *figures; index++)
        print_number(figures[index]);
    board_exit(true);
}
