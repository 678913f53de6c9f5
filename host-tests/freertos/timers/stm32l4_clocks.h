/* An STM32L4's fast clocks, and the part of its power controller that selects a Stop. model.h
 * declares the rest. */
#ifndef STM32L4_CLOCKS_H
#define STM32L4_CLOCKS_H

#include <stdint.h>

/* RCC_APB1ENR1, which lets the timer on the bus too. */
uint32_t clocks_on_the_bus(void);

/* Enters the Stop that the registers select, and returns its number. */
uint32_t clocks_stop(void);

#endif
