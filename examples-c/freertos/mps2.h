/* The registers of Arm's MPS2 board, as QEMU emulates it. */
#ifndef MPS2_H
#define MPS2_H

#include <stdint.h>

/* Each timer counts down, once a cycle. */
struct timer {
    uint32_t control, value, reload, clear;
};
struct dual_timer {
    uint32_t load, value, control;
};
struct prescaled_counter {
    uint32_t value, prescale, cycles_to_next;
};

#define WAKE_UP_TIMER ((volatile struct timer *)0x40000000)
#define SENSOR_TIMER ((volatile struct timer *)0x40001000)
#define TRUE_CLOCK ((volatile struct dual_timer *)0x40002000)
#define BACKSTOP ((volatile struct dual_timer *)0x40002020)
#define STOPWATCH ((volatile struct prescaled_counter *)0x40028018)
#define IRQ_ENABLE (*(volatile uint32_t *)0xE000E100)
#define IRQ_PENDING (*(volatile uint32_t *)0xE000E200)
#define IRQ_CLEAR (*(volatile uint32_t *)0xE000E280)
#define IRQ_8_TO_11_PRIORITIES (*(volatile uint32_t *)0xE000E408)
#define INTERRUPT_STATE (*(volatile uint32_t *)0xE000ED04)
#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)

enum { WAKE_UP_IRQ = 8, SENSOR_IRQ = 9, DOORBELL_IRQ = 11 };
enum { TIMER_RUN_AND_INTERRUPT = 0x09, DUAL_TIMER_RUN_32_BITS = 0x82, FPU_FULL_ACCESS = 15 << 20 };
enum { SYSTICK_PENDING = 1 << 26 };

/* Puts a timer's interrupt off for 171 s, and clears it. */
void mps2_cancel(volatile struct timer *timer, int irq);

#endif
