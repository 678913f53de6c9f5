/* The imaginary chip's sleep states, which the board acts out and the energy meter prices. */
#ifndef CHIP_H
#define CHIP_H

#include <stdint.h>

enum { WAIT, DOZE, STOP, STANDBY, STATES }; /* the table's rows, from the highest power down */
enum { AWAKE_POWER_UW = 9000 };

extern struct chip_state {
    char name[12];
    uint32_t power_uw, energy_nj, exit_us;
} chip_states[STATES];

/* Reads the table from the file that the governor's plan is exported from. */
void chip_load(const char *path);

#endif
