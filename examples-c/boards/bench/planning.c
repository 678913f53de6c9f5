/* Measures `mts_init` on the table in TABLE_HEADER.
 *
 * usage: planning POLICY...
 *
 * Prints a line for each policy: its name, the bits of its certified ratio, the instructions,
 * and the bytes of stack and of RAM. */
#include "board.h"
#include "meter.h"
#include "report.h"

#include <string.h>

#include TABLE_HEADER

enum { STACK_LIMIT = 3072 };

static MTS_STORAGE(storage, table_modes);
static mts_config config = MTS_CONFIG_DEFAULT;
static mts_scheduler *scheduler;

static mts_result plan(void)
{
    return mts_init(&storage, sizeof storage, &config, &scheduler);
}

int main(int argc, char **argv)
{
    meter_start();
    config.modes = table_modes;
    config.switch_cost = table;
    for (int index = 1; index < argc; index++) {
        require_ok(mts_policy_from_name(argv[index], &config.policy));
        struct reading reading = meter_read(plan, STACK_LIMIT);

        float ratio, additive;
        uint32_t bits;
        require_ok(mts_certificate(scheduler, &ratio, &additive));
        memcpy(&bits, &ratio, sizeof bits);

        board_print(argv[index]);
        print_number(bits);
        print_number(reading.instructions);
        print_number(reading.stack_bytes);
        print_number(sizeof storage);
        board_print("\n");
    }
    board_exit(true);
}
