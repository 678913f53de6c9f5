/* Arm's MPS2 board as QEMU emulates it. Your vendor's start-up code and drivers would take its place. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

enum { CYCLES_PER_US = 25 };

/* Starts the timers, and enables their interrupts. */
void board_init(void);

/* The true time, from a clock that the port never sees. It wraps after 171 s. */
uint32_t board_cycles(void);

/* Keeps the processor busy. */
void board_spin(uint32_t microseconds);

void board_wait_for_interrupt(void);

/* Raises the sensor's interrupt at that value of board_cycles(), or at once if it has passed. */
void board_set_sensor_alarm(uint32_t cycles);

/* Prints the message, and ends the run. */
void board_fail(const char *message);

/* The application's interrupt handlers. Only software raises the doorbell, so its handler is optional. */
void on_wake_up_interrupt(void);
void on_sensor_interrupt(void);
__attribute__((weak)) void on_doorbell_interrupt(void);

#endif
