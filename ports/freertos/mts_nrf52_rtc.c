/* The port's stopwatch on an nRF52's RTC1. nrf52_sleep.c.example has the board's third function.
 *
 * FreeRTOSConfig.h selects it with these lines. Without the first, this file is empty.
 *
 *   #define MTS_STOPWATCH_NRF52_RTC
 *   #define MTS_STOPWATCH_HZ 32768
 *   #define MTS_STOPWATCH_BITS 24
 *   #define MTS_STOPWATCH_LEAD 3
 *
 * It has run against a model of these rules, and never on a chip:
 *
 * - While the counter is N, a compare of N or N + 1 may never fire. Nor may N + 2, if it replaces N + 1.
 * - A compare of N + 1 or N + 2 may still fire after it has been replaced.
 * - The prescaler can be written only while the timer is stopped, and stopping takes up to 46 us.
 * - Erratum 20: the registers read wrongly until TASKS_STOP has been written with the clock running.
 */
#include "mts_freertos.h"

#include "FreeRTOS.h"

#ifdef MTS_STOPWATCH_NRF52_RTC
#if MTS_STOPWATCH_HZ != 32768 || MTS_STOPWATCH_BITS != 24 || MTS_STOPWATCH_LEAD < 3
#error "The nRF52's RTC needs MTS_STOPWATCH_HZ 32768, MTS_STOPWATCH_BITS 24 and MTS_STOPWATCH_LEAD 3."
#endif

#define CLOCK_LFCLKSTAT 0x40000418u
#define RTC1_TASKS_START 0x40011000u
#define RTC1_TASKS_STOP 0x40011004u
#define RTC1_EVENTS_COMPARE0 0x40011140u
#define RTC1_INTENSET 0x40011304u
#define RTC1_INTENCLR 0x40011308u
#define RTC1_EVTENSET 0x40011344u
#define RTC1_COUNTER 0x40011504u
#define RTC1_PRESCALER 0x40011508u
#define RTC1_CC0 0x40011540u
#define NVIC_ISER0 0xE000E100u
#define NVIC_ISPR0 0xE000E200u
#define NVIC_ICPR0 0xE000E280u
#define NVIC_IPR4 0xE000E410u /* interrupts 16 to 19 */

#define LFCLK_RUNNING (1u << 16)
#define COMPARE0 (1u << 16)
#define RTC1_INTERRUPT (1u << 17)
#define RTC1_LOWEST_PRIORITY (0xFFu << 8)
#define COUNTER_MASK 0xFFFFFFu

bool mts_stopwatch_start(void)
{
    if (!(MTS_REGISTER_READ(CLOCK_LFCLKSTAT) & LFCLK_RUNNING))
        return false;

    /* The erratum asks for the 0. The 1 stops a timer that a bootloader has left running. */
    MTS_REGISTER_WRITE(RTC1_TASKS_STOP, 0);
    MTS_REGISTER_WRITE(RTC1_TASKS_STOP, 1);
    for (volatile uint32_t cycles = 0; cycles < 46 * 64; cycles++) /* 46 us or more, at 64 MHz */
        continue;

    MTS_REGISTER_WRITE(RTC1_PRESCALER, 0);
    MTS_REGISTER_WRITE(RTC1_INTENCLR, UINT32_MAX);
    MTS_REGISTER_WRITE(RTC1_INTENSET, COMPARE0);
    MTS_REGISTER_WRITE(RTC1_EVTENSET, COMPARE0);
    MTS_REGISTER_WRITE(NVIC_IPR4, MTS_REGISTER_READ(NVIC_IPR4) | RTC1_LOWEST_PRIORITY);
    MTS_REGISTER_WRITE(RTC1_TASKS_START, 1);
    for (uint32_t first = mts_board_stopwatch(); mts_board_stopwatch() == first;)
        continue;
    return true;
}

uint32_t mts_board_stopwatch(void)
{
    return MTS_REGISTER_READ(RTC1_COUNTER);
}

void mts_board_set_wake_up(uint32_t from, uint32_t counts)
{
    MTS_REGISTER_WRITE(RTC1_EVENTS_COMPARE0, 0);
    (void)MTS_REGISTER_READ(RTC1_EVENTS_COMPARE0); /* waits for that write, which is buffered */
    MTS_REGISTER_WRITE(NVIC_ICPR0, RTC1_INTERRUPT);
    MTS_REGISTER_WRITE(RTC1_CC0, (from + counts) & COUNTER_MASK);

    /* The counter may have moved on since `from`. If the compare is in doubt, the port sets another. */
    uint32_t passed = (mts_board_stopwatch() - from) & COUNTER_MASK;
    if (passed + 3 > counts)
        MTS_REGISTER_WRITE(NVIC_ISPR0, RTC1_INTERRUPT);

    /* Were this done at the start, an old compare could call the kernel before it runs. */
    MTS_REGISTER_WRITE(NVIC_ISER0, RTC1_INTERRUPT);
}

bool mts_stopwatch_other_interrupt(void)
{
    uint32_t first = MTS_REGISTER_READ(NVIC_ISPR0) & MTS_REGISTER_READ(NVIC_ISER0);
    uint32_t second = MTS_REGISTER_READ(NVIC_ISPR0 + 4) & MTS_REGISTER_READ(NVIC_ISER0 + 4);
    return ((first & ~RTC1_INTERRUPT) | second) != 0;
}

void RTC1_IRQHandler(void);
void RTC1_IRQHandler(void)
{
    mts_freertos_on_wake_up();
}

#endif
