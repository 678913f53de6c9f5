/* Arm's MPS2 board as QEMU emulates it. The port's three functions are in timers/. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

enum { CYCLES_PER_US = 25 };

/* Starts the clocks, and the stopwatch. */
void board_init(void);

/* The true time, from a clock that the port never sees. It wraps after 171 s. */
uint32_t board_cycles(void);

/* Keeps the processor busy. */
void board_spin(uint32_t microseconds);

/* Raises the sensor's interrupt at that value of board_cycles(), or at once if it has passed. */
void board_set_sensor_alarm(uint32_t cycles);
void board_stop_sensor_alarm(void);

/* Raises the doorbell's interrupt. */
void board_ring_doorbell(void);

/* A sleep is acted out by these three, in turn. The last gives the exit latency to take this time. */
void board_begin_sleep(uint32_t state);
void board_wait_for_interrupt(void);
uint32_t board_exit_us(uint32_t state);

/* What the port last passed to mts_board_sleep. */
extern uint32_t board_asked_state;

/* The application provides these. */
void on_sensor_interrupt(void);
void on_doorbell_interrupt(void);
void on_sleep(uint32_t state); /* as a state is entered */
void on_awake(void);           /* as mts_board_sleep returns */
void on_compare_write(void);   /* just before a modelled timer's compare is written */
uint32_t exit_percent(void);   /* how much of its exit latency the chip takes this time */

#endif
