/* The compiler reads this before a chip's files in ports/freertos, and their registers lead to model.c. */
#ifndef REGISTERS_H
#define REGISTERS_H

#include <stdint.h>

uint32_t model_read(uint32_t address);
void model_write(uint32_t address, uint32_t value);
void model_wait_for_interrupt(void);

#define MTS_REGISTER_READ(address) model_read(address)
#define MTS_REGISTER_WRITE(address, value) model_write(address, value)
#define MTS_WAIT_FOR_INTERRUPT() model_wait_for_interrupt()

#endif
