/* Measures a subject's steps.
 *
 * usage: step STEPS PATTERN...
 *
 * Prints a line for each pattern: its name, a hash of the modes chosen, the steps, the switches,
 * the mean and the worst instructions, and the bytes of stack, of RAM and of constants. */
#include "board.h"
#include "meter.h"
#include "random.h"
#include "report.h"
#include "subject.h"

enum { STACK_LIMIT = 1024 };

static uint32_t parse_number(const char *text)
{
    uint32_t number = 0;
    for (; *text; text++) {
        require(*text >= '0' && *text <= '9', "the steps are not a number");
        number = 10 * number + (uint32_t)(*text - '0');
    }
    return number;
}

static void measure(const struct pattern *pattern, uint32_t steps)
{
    uint64_t total = 0;
    uint32_t hash = 0, switches = 0, worst = 0, stack = 0;
    subject_start();
    tasks.mode = 0;
    tasks.random = RANDOM_SEED;
    for (tasks.step = 0; tasks.step < steps; tasks.step++) {
        uint16_t before = tasks.mode;
        pattern->next(&tasks);
        struct reading reading =
            meter_read(pattern->elementary ? subject_charge : subject_step, STACK_LIMIT);
        total += reading.instructions;
        worst = reading.instructions > worst ? reading.instructions : worst;
        stack = reading.stack_bytes > stack ? reading.stack_bytes : stack;
        switches += tasks.mode != before;
        hash = (hash + tasks.mode + 1) * 16777619u;
    }

    const uint32_t mean = (uint32_t)((total + steps / 2) / steps);
    const uint32_t figures[] = {hash, steps, switches, mean, worst,
                                stack, subject_ram, subject_constants};
    board_print(pattern->name);
    for (size_t index = 0; index < sizeof figures / sizeof *figures; index++)
        print_number(figures[index]);
    board_print("\n");
}

int main(int argc, char **argv)
{
    require(argc > 2 && parse_number(argv[1]) > 0, "usage: step STEPS PATTERN...");
    meter_start();
    for (int index = 2; index < argc; index++)
        measure(pattern_named(argv[index]), parse_number(argv[1]));
    board_exit(true);
}
