/* The port's mts_board_sleep, for the made-up chip of states.csv. */
#ifndef SLEEP_H
#define SLEEP_H

#include <stdint.h>

/* How often that state was entered since the last call. */
uint32_t sleep_take_count(uint32_t state);

#endif
