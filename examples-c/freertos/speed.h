/* Runs clock_governor.c from a software timer, with the load taken from the port's idle hook.
 * QEMU's clock cannot change, so the speed only sets how long `speed_work` takes. */
#ifndef SPEED_H
#define SPEED_H

#include <stdbool.h>
#include <stdint.h>

/* Returns false if the plan is refused. */
bool speed_init(void);
void speed_start(void);
void speed_stop(void);

void speed_note_idle(uint32_t idle_us);
uint32_t speed_mhz(void);

/* Keeps the processor busy for that many thousand cycles. */
void speed_work(uint32_t kilocycles);

#endif
