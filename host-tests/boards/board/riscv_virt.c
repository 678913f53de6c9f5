/* QEMU's `virt` board, in machine mode, with the 10 MHz timer of its CLINT. */
#include "board.h"
#include "report.h"

#define TIME_LOW BOARD_REGISTER(0x0200BFF8)
#define TIME_HIGH BOARD_REGISTER(0x0200BFFC)
#define ALARM_LOW BOARD_REGISTER(0x02004000)
#define ALARM_HIGH BOARD_REGISTER(0x02004004)

/* `-march=rv32imac` selects the right libraries, but leaves out the CSR instructions. */
#define WITH_CSRS(code) ".option push; .option arch, +zicsr; " code "; .option pop"

#define TIMER_CAUSE 0x80000007u
enum { TIMER_PERIOD = 1000, TIMER_ENABLE = 1 << 7, INTERRUPT_ENABLE = 1 << 3 };

const uint32_t board_tick_picoseconds = 100000;
static bool (*volatile on_tick)(void);

/* The emulator knows a request by these three uncompressed instructions, within one page. */
intptr_t board_semihost(uintptr_t operation, const void *argument)
{
    register uintptr_t a0 __asm__("a0") = operation;
    register const void *a1 __asm__("a1") = argument;
    __asm__ volatile(".balign 16; .option push; .option norvc;"
                     "slli zero, zero, 31; ebreak; srai zero, zero, 7; .option pop"
                     : "+r"(a0)
                     : "r"(a1)
                     : "memory");
    return (intptr_t)a0;
}

static void set_alarm(void)
{
    uint32_t high, low;
    do {
        high = TIME_HIGH;
        low = TIME_LOW;
    } while (high != TIME_HIGH);
    uint64_t alarm = ((uint64_t)high << 32 | low) + TIMER_PERIOD;
    ALARM_LOW = (uint32_t)alarm;
    ALARM_HIGH = (uint32_t)(alarm >> 32);
}

__attribute__((interrupt("machine"), aligned(4), used)) static void trap(void)
{
    uint32_t cause;
    __asm__ volatile(WITH_CSRS("csrr %0, mcause") : "=r"(cause));
    require(cause == TIMER_CAUSE, "the processor took a fault");
    set_alarm();
    if (on_tick())
        return;
    __asm__ volatile(WITH_CSRS("csrc mie, %0") : : "r"(TIMER_ENABLE));
    on_tick = NULL;
}

__attribute__((naked, section(".start"))) void reset(void)
{
    __asm__(WITH_CSRS("la sp, stack_top; la t0, trap; csrw mtvec, t0; tail board_start"));
}

void board_run_timer(bool (*handler)(void))
{
    on_tick = handler;
    set_alarm();
    __asm__ volatile(WITH_CSRS("csrs mie, %0; csrs mstatus, %1")
                     :
                     : "r"(TIMER_ENABLE), "r"(INTERRUPT_ENABLE)
                     : "memory");
    while (on_tick)
        continue;
}

bool board_flush_to_zero(void)
{
    return false;
}

void board_start_counter(void)
{
    /* It runs from reset. */
}

uint32_t board_counter(void)
{
    return TIME_LOW;
}
