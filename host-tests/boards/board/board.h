/* What the programs here need from a board. The host is one too, so that the same program can
 * give the answers that the others must match. */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void board_print(const char *text);
void board_exit(bool success) __attribute__((noreturn));

/* Calls `handler` from a periodic timer's interrupt, until it returns false. */
void board_run_timer(bool (*handler)(void));

/* Makes the FPU flush denormals to zero, in interrupts too. False if there is no such FPU. */
bool board_flush_to_zero(void);

/* The transcript is a file on the host. The host appends `bytes` to it. A board overwrites
 * `bytes` with what the host wrote at the same point. */
void board_open_transcript(const char *path);
void board_exchange(void *bytes, size_t size);

/* The rest is for emulated boards only. */

/* A free-running counter, and how long each of its ticks lasts. */
void board_start_counter(void);
uint32_t board_counter(void);
extern const uint32_t board_tick_picoseconds;

/* Sets up the C environment and runs `main`, with the arguments that QEMU was given. */
void board_start(void) __attribute__((noreturn));

/* Asks the emulator for a service, by the semihosting convention. */
intptr_t board_semihost(uintptr_t operation, const void *argument);

#define BOARD_REGISTER(address) (*(volatile uint32_t *)(address))

#endif
