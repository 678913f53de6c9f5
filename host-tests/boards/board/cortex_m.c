/* What every Cortex-M has: a vector table, SysTick, and perhaps an FPU. */
#include "board.h"
#include "report.h"

#define SYSTICK_CONTROL BOARD_REGISTER(0xE000E010)
#define SYSTICK_RELOAD BOARD_REGISTER(0xE000E014)
#define SYSTICK_VALUE BOARD_REGISTER(0xE000E018)
#define INTERRUPT_STATE BOARD_REGISTER(0xE000ED04)
#define COPROCESSOR_ACCESS BOARD_REGISTER(0xE000ED88)
#define FPU_INTERRUPT_DEFAULTS BOARD_REGISTER(0xE000EF3C)

enum {
    SYSTICK_RUN = 7, /* enabled, interrupting, on the processor's clock */
    SYSTICK_PERIOD = 2000,
    CLEAR_PENDING_SYSTICK = 1 << 25,
    FPU_FULL_ACCESS = 15 << 20,
    FLUSH_TO_ZERO = 1 << 24,
};

extern char stack_top[];
static bool (*volatile on_tick)(void);

intptr_t board_semihost(uintptr_t operation, const void *argument)
{
    register uintptr_t r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return (intptr_t)r0;
}

/* A soft-float image leaves the FPU off, so any use of it would be a fault. */
void reset(void)
{
#ifdef __ARM_FP
    COPROCESSOR_ACCESS |= FPU_FULL_ACCESS;
    __asm__ volatile("dsb; isb" ::: "memory");
#endif
    board_start();
}

static void fault(void)
{
    require(false, "the processor took a fault");
}

static void systick(void)
{
    if (on_tick())
        return;
    SYSTICK_CONTROL = 0;
    INTERRUPT_STATE = CLEAR_PENDING_SYSTICK;
    on_tick = NULL;
}

__attribute__((section(".start"), used)) static const struct {
    void *stack;
    void (*handler[15])(void);
} vectors = {stack_top, {reset, fault, fault, fault, fault, fault, [14] = systick}};

void board_run_timer(bool (*handler)(void))
{
    on_tick = handler;
    SYSTICK_RELOAD = SYSTICK_PERIOD - 1;
    SYSTICK_VALUE = 0;
    SYSTICK_CONTROL = SYSTICK_RUN;
    while (on_tick)
        continue;
}

bool board_flush_to_zero(void)
{
#ifdef __ARM_FP
    /* An interrupt does not inherit the thread's setting. */
    FPU_INTERRUPT_DEFAULTS |= FLUSH_TO_ZERO;
    __builtin_arm_set_fpscr(__builtin_arm_get_fpscr() | FLUSH_TO_ZERO);
    return true;
#else
    return false;
#endif
}
