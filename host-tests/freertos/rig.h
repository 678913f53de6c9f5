/* What the checks add to the example's board: sleeps that are watched, and ways to disturb them. */
#ifndef RIG_H
#define RIG_H

#include "board.h"

void rig_stop_sensor_alarm(void);

/* Raises the doorbell's interrupt. */
void rig_ring_doorbell(void);

/* A timer calls the first as the chip falls asleep. The second gives the exit latency to act out this time. */
void rig_begin_sleep(uint32_t state);
uint32_t rig_exit_us(uint32_t state);

/* What the port last passed to mts_board_sleep. */
extern uint32_t rig_asked_state;

/* node.c and stress.c each provide these. */
void on_sleep(uint32_t state); /* as a state is entered */
void on_awake(void);           /* as mts_board_sleep returns */
void on_compare_write(void);   /* just before a modelled timer's compare is written */
uint32_t exit_percent(void);   /* how much of its exit latency the chip takes this time */

#endif
