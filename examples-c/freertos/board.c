#include "board.h"

#include "FreeRTOS.h"
#include "check.h"
#include "chip.h"
#include "mts_freertos.h"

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
#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)
#define COUNT_MASK (UINT32_MAX >> (32 - MTS_STOPWATCH_BITS))

enum { WAKE_UP_IRQ = 8, SENSOR_IRQ = 9, DOORBELL_IRQ = 11 };
enum { TIMER_RUN_AND_INTERRUPT = 0x09, DUAL_TIMER_RUN_32_BITS = 0x82, FPU_FULL_ACCESS = 15 << 20 };
enum { CYCLES_PER_COUNT = configCPU_CLOCK_HZ / MTS_STOPWATCH_HZ };
enum { INSTRUCTION_NS = 32 }; /* QEMU's -icount shift=5 */

/* The stopwatch first wraps after 3 s at most, however wide it is. */
static uint32_t stopwatch_offset = (uint32_t)(-3 * MTS_STOPWATCH_HZ);

static void cancel(volatile struct timer *timer, int irq)
{
    timer->value = UINT32_MAX;
    timer->clear = 1;
    IRQ_CLEAR = 1u << irq;
}

/* ---- The port's board interface ---- */

uint32_t mts_board_stopwatch(void)
{
    return (STOPWATCH->value + stopwatch_offset) & COUNT_MASK;
}

/* A real low-power timer has a compare register, which takes `from + counts`. This board has none. */
void mts_board_set_wake_up(uint32_t from, uint32_t counts)
{
    cancel(WAKE_UP_TIMER, WAKE_UP_IRQ);
    uint32_t now, cycles_to_next;
    do {
        now = mts_board_stopwatch();
        cycles_to_next = STOPWATCH->cycles_to_next;
    } while (now != mts_board_stopwatch());

    uint32_t passed = (now - from) & COUNT_MASK;
    if (passed >= counts)
        IRQ_PENDING = 1u << WAKE_UP_IRQ;
    else if (counts - passed < UINT32_MAX / CYCLES_PER_COUNT)
        WAKE_UP_TIMER->value = (counts - passed - 1) * CYCLES_PER_COUNT + cycles_to_next + 1;
}

/* Under BASEPRI a real chip would sleep through its interrupts, though QEMU does not. */
static bool only_primask_is_set(void)
{
    uint32_t primask, basepri = 0;
    __asm volatile("mrs %0, primask" : "=r"(primask));
#if __ARM_ARCH_ISA_THUMB > 1
    __asm volatile("mrs %0, basepri" : "=r"(basepri));
#endif
    return primask == 1 && basepri == 0;
}

bool mts_board_sleep(uint32_t state)
{
    require(only_primask_is_set(), "a sleep began under the wrong interrupt mask");
    on_sleep(state);

    /* QEMU 7.2 skips idle time up to the second timer that is due, so one must follow the first closely. */
    uint32_t wake_up = WAKE_UP_TIMER->value, sensor = SENSOR_TIMER->value;
    BACKSTOP->load = (wake_up < sensor ? wake_up : sensor) + CYCLES_PER_US;

    __asm volatile("dsb; wfi" ::: "memory");
    board_spin(chip_states[state].exit_us * (fault == SLOW_EXIT ? 2 : 1));
    if (fault == FAST_STOPWATCH && state == STANDBY)
        stopwatch_offset++;
    return (IRQ_PENDING & IRQ_ENABLE & ~(1u << WAKE_UP_IRQ)) != 0;
}

/* ---- The rest of the board ---- */

void board_init(void)
{
    STOPWATCH->prescale = CYCLES_PER_COUNT - 1;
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

void board_set_sensor_alarm(uint32_t cycles)
{
    cancel(SENSOR_TIMER, SENSOR_IRQ);
    uint32_t now = board_cycles();
    if (cycles > now)
        SENSOR_TIMER->value = cycles - now;
    else
        IRQ_PENDING = 1u << SENSOR_IRQ;
}

void board_ring_doorbell(void)
{
    IRQ_PENDING = 1u << DOORBELL_IRQ;
    __asm volatile("dsb; isb" ::: "memory");
}

/* ---- Start-up. QEMU loads the image into RAM, and newlib's _start does the rest. ---- */

void _start(void), SVC_Handler(void), PendSV_Handler(void);

static void reset(void)
{
#ifdef __ARM_FP
    COPROCESSOR_ACCESS |= FPU_FULL_ACCESS;
#endif
    _start();
}

static void hard_fault(void)
{
    require(false, "the processor took a fault");
}

__attribute__((section(".vectors"))) const struct {
    uint32_t stack;
    void (*exception[15])(void), (*irq[12])(void);
} vectors = {
    0x20010000,
    {reset, hard_fault, hard_fault, [10] = SVC_Handler, [13] = PendSV_Handler},
    {[WAKE_UP_IRQ] = mts_freertos_on_wake_up,
     [SENSOR_IRQ] = on_sensor_interrupt,
     [DOORBELL_IRQ] = on_doorbell_interrupt},
};
