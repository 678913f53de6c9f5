/* Measures a subject.
 *
 * usage: measure start|step LOAD MODES STEPS
 *
 * Prints a hash of its choices, and then the mean instructions, the worst, and the bytes of stack,
 * either of its start or of its steps. */
#include "board.h"
#include "meter.h"
#include "random.h"
#include "report.h"
#include "subject.h"

#include <stdlib.h>
#include <string.h>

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
    require(argc == 5, "usage: measure start|step LOAD MODES STEPS");
    load_generator *next = load_named(argv[2]);
    load.modes = (uint32_t)atoi(argv[3]);
    const uint32_t steps = (uint32_t)atoi(argv[4]);
    require(steps > 0, "there are no steps");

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

    const bool of_start = strcmp(argv[1], "start") == 0;
    print_number(hash);
    print_number(of_start ? start.instructions : (uint32_t)((total + steps / 2) / steps));
    print_number(of_start ? start.instructions : worst);
    print_number(of_start ? start.stack_bytes : stack);
    board_exit(true);
}
