/* Arm's MPS2 board as QEMU emulates it. board.c also holds the three functions that the port needs. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

enum { CYCLES_PER_US = 25 };

void board_init(void);

/* The true time, from a clock that the port never sees. It lasts for 171 s. */
uint32_t board_cycles(void);

/* Keeps the processor busy. */
void board_spin(uint32_t microseconds);

/* Raises the sensor's interrupt at that value of board_cycles(), or at once if it has passed. */
void board_set_sensor_alarm(uint32_t cycles);

/* Raises the doorbell's interrupt. */
void board_ring_doorbell(void);

/* The application provides these. The last is called as a sleep state is entered. */
void on_sensor_interrupt(void);
void on_doorbell_interrupt(void);
void on_sleep(uint32_t state);

#endif
