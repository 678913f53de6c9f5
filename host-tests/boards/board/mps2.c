/* The MPS2's counter: its first timer, which counts down. SysTick has too few bits. */
#include "board.h"

#define TIMER_CONTROL BOARD_REGISTER(0x40000000)
#define TIMER_VALUE BOARD_REGISTER(0x40000004)
#define TIMER_RELOAD BOARD_REGISTER(0x40000008)

/* The board runs at 20 MHz with a Cortex-M33, and otherwise at 25. */
const uint32_t board_tick_picoseconds = __ARM_ARCH >= 8 ? 50000 : 40000;

void board_start_counter(void)
{
    TIMER_RELOAD = UINT32_MAX;
    TIMER_VALUE = UINT32_MAX;
    TIMER_CONTROL = 1;
}

uint32_t board_counter(void)
{
    return ~TIMER_VALUE;
}
