#include "chip.h"

#include "check.h"

#include <inttypes.h>
#include <stdio.h>

struct chip_state chip_states[STATES];

void chip_load(const char *path)
{
    FILE *file = fopen(path, "r");
    require(file != NULL, "the table of states cannot be opened");
    require(fscanf(file, "state,power_uw,energy_nj,exit_us") == 0, "the table of states is empty");
    for (struct chip_state *state = chip_states; state < chip_states + STATES; state++) {
        int fields = fscanf(file, " %11[^,],%" SCNu32 ",%" SCNu32 ",%" SCNu32, state->name, &state->power_uw,
                            &state->energy_nj, &state->exit_us);
        require(fields == 4, "the table needs four rows of state,power_uw,energy_nj,exit_us, in whole numbers");
    }
    fclose(file);
}
