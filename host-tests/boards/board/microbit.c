/* The BBC micro:bit's counter: TIMER0 of the nRF51, at 16 MHz. */
#include "board.h"

#define TIMER_START BOARD_REGISTER(0x40008000)
#define TIMER_CAPTURE BOARD_REGISTER(0x40008040)
#define TIMER_WIDTH BOARD_REGISTER(0x40008508)
#define TIMER_PRESCALER BOARD_REGISTER(0x40008510)
#define TIMER_CAPTURED BOARD_REGISTER(0x40008540)

enum { WIDTH_32_BITS = 3 };

const uint32_t board_tick_picoseconds = 62500;

void board_start_counter(void)
{
    TIMER_WIDTH = WIDTH_32_BITS;
    TIMER_PRESCALER = 0;
    TIMER_START = 1;
}

uint32_t board_counter(void)
{
    TIMER_CAPTURE = 1;
    return TIMER_CAPTURED;
}
