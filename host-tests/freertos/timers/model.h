/* A chip that QEMU does not have. model.c is its 32,768 Hz crystal and its interrupt controller, and
 * rtc.c or lptim.c is the rest. A model shares no address or constant with the file that it tests. */
#ifndef MODEL_H
#define MODEL_H

#include "check.h"

#include <stdbool.h>
#include <stdint.h>

#define RULE(holds, otherwise) require(holds, "broken rule: " otherwise)

/* ---- model.c ---- */

enum { NO_EVENT = INT32_MAX };

/* The crystal's counts since power-on. */
extern uint32_t model_now;

/* The timer's interrupt, in the controller. */
extern bool model_pending, model_in_handler;

/* Whether the present count began within the last few microseconds. */
bool model_count_is_fresh(void);

/* The FPU's interrupt is never enabled. It is pending from the moment that FPSCR has an exception's flag. */
bool model_fpu_is_pending(void);

/* ---- rtc.c or lptim.c ---- */

extern const uint32_t mcu_irq, mcu_fpu_irq, mcu_compare_address;
void mcu_handler(void);

void mcu_start_crystal(void);
uint32_t mcu_read(uint32_t address);
void mcu_write(uint32_t address, uint32_t value);

/* The next value of model_now at which something happens, or NO_EVENT. mcu_step makes it happen. */
uint32_t mcu_next_event(void);
void mcu_step(void);

/* Whether the timer is asking for its interrupt. */
bool mcu_line(void);

/* Returns the state of chip.h that the registers select. */
uint32_t mcu_sleep(void);

void mcu_check_after_handler(void);

/* ---- The fast clocks: rtc.c or stm32l4_clocks.c ---- */

/* These return false for any other register. They leave the timer alone: catching it up at each of a
 * restart's many accesses would take longer than the exit latency. */
bool clocks_read(uint32_t address, uint32_t *value);
bool clocks_write(uint32_t address, uint32_t value);

/* Returns how much of this exit latency the firmware will spend on restarting its clocks. */
uint32_t clocks_wake(uint32_t exit_us);

/* Runs as mts_board_sleep returns. */
void clocks_check_awake(void);

#endif
