/* An STM32L4's fast clocks, and the part of its power controller that selects a Stop. */
#ifndef STM32L4_CLOCKS_H
#define STM32L4_CLOCKS_H

#include <stdbool.h>
#include <stdint.h>

/* These return false for a register that is not the clocks' or the power controller's. */
bool clocks_read(uint32_t address, uint32_t *value);
bool clocks_write(uint32_t address, uint32_t value);

/* RCC_APB1ENR1, which lets the timer on the bus too. */
uint32_t clocks_on_the_bus(void);

/* Enters the Stop that the registers select, and returns its number. */
uint32_t clocks_stop(void);

/* As mcu_wake and mcu_check_awake in model.h. */
uint32_t clocks_wake(uint32_t exit_us);
void clocks_check_awake(void);

#endif
