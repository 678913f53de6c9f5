#include "board.h"

#include "mps2.h"

#include <stdio.h>
#include <stdlib.h>

void mps2_cancel(volatile struct timer *timer, int irq)
{
    timer->value = UINT32_MAX;
    timer->clear = 1;
    IRQ_CLEAR = 1u << irq;
}

void board_init(void)
{
    TRUE_CLOCK->load = BACKSTOP->load = UINT32_MAX;
    TRUE_CLOCK->control = BACKSTOP->control = DUAL_TIMER_RUN_32_BITS;
    WAKE_UP_TIMER->reload = SENSOR_TIMER->reload = UINT32_MAX;
    WAKE_UP_TIMER->control = SENSOR_TIMER->control = TIMER_RUN_AND_INTERRUPT;
    IRQ_8_TO_11_PRIORITIES = 0x800080FF; /* the wake-up has the lowest */
    IRQ_ENABLE = 1u << WAKE_UP_IRQ | 1u << SENSOR_IRQ | 1u << DOORBELL_IRQ;
}

uint32_t board_cycles(void)
{
    return ~TRUE_CLOCK->value;
}

/* Counts instructions, since QEMU is slow to read a timer. */
void board_spin(uint32_t microseconds)
{
    uint32_t rounds = microseconds * 1000 / (2 * INSTRUCTION_NS);
    if (rounds > 0)
        __asm volatile(".syntax unified\n1: subs %0, #1\nbne 1b" : "+l"(rounds) : : "cc");
}

void board_wait_for_interrupt(void)
{
    /* QEMU 7.2 skips idle time up to the second timer that is due, so one must follow the first closely. */
    uint32_t wake_up = WAKE_UP_TIMER->value, sensor = SENSOR_TIMER->value;
    BACKSTOP->load = (wake_up < sensor ? wake_up : sensor) + CYCLES_PER_US;
    __asm volatile("dsb; wfi" ::: "memory");
}

void board_set_sensor_alarm(uint32_t cycles)
{
    mps2_cancel(SENSOR_TIMER, SENSOR_IRQ);
    int32_t ahead = (int32_t)(cycles - board_cycles());
    if (ahead > 0)
        SENSOR_TIMER->value = (uint32_t)ahead;
    else
        IRQ_PENDING = 1u << SENSOR_IRQ;
}

void board_fail(const char *message)
{
    fprintf(stderr, "error: %s\n", message);
    exit(EXIT_FAILURE);
}

/* ---- Start-up. QEMU loads the image into RAM, and newlib's _start does the rest. ---- */

void _start(void), SVC_Handler(void), PendSV_Handler(void), SysTick_Handler(void);

static void reset(void)
{
#ifdef __ARM_FP
    COPROCESSOR_ACCESS |= FPU_FULL_ACCESS;
#endif
    _start();
}

static void hard_fault(void)
{
    board_fail("the processor took a fault");
}

__attribute__((section(".vectors"))) const struct {
    uint32_t stack;
    void (*exception[15])(void), (*irq[12])(void);
} vectors = {
    0x20010000,
    {reset, hard_fault, hard_fault, [10] = SVC_Handler, [13] = PendSV_Handler, SysTick_Handler},
    {[WAKE_UP_IRQ] = on_wake_up_interrupt,
     [SENSOR_IRQ] = on_sensor_interrupt,
     [DOORBELL_IRQ] = on_doorbell_interrupt},
};
