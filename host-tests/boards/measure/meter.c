/* Under `-icount shift=N`, QEMU's clock advances by 2^N ns for each instruction. That is more
 * than two ticks of every board's counter, so rounding the ticks gives the exact count.
 * The fastest counter wraps after 671 million instructions, so no call may be longer. */
#include "meter.h"

#include "board.h"
#include "report.h"

#ifdef ON_BOARD

#define PAINT 0xC5A3E197u

/* The calibration's functions, in assembly so that their lengths are known. */
enum { EMPTY_INSTRUCTIONS = 2, KNOWN_INSTRUCTIONS = 1005, KNOWN_STACK = 64, CALIBRATIONS = 50 };
#ifdef __riscv
#define READ_STACK_POINTER "mv %0, sp"
#define SUCCEED "li a0, 0; ret"
#define TOUCH_STACK "addi sp, sp, -64; sw zero, 0(sp); addi sp, sp, 64;"
#else
#define READ_STACK_POINTER "mov %0, sp"
#define SUCCEED ".syntax unified; movs r0, #0; bx lr"
#define TOUCH_STACK "sub sp, #64; str r0, [sp]; add sp, #64;"
#endif

__attribute__((naked)) static mts_result empty(void)
{
    __asm__(SUCCEED);
}

__attribute__((naked)) static mts_result known(void)
{
    __asm__(TOUCH_STACK ".rept 1000; nop; .endr;" SUCCEED);
}

static uint32_t overhead;

/* `noipa` keeps one copy of this, so that every reading has the same overhead. */
__attribute__((noipa)) struct reading meter_read(mts_result (*call)(void), uint32_t stack_limit)
{
    volatile uint32_t *top;
    __asm__ volatile(READ_STACK_POINTER : "=r"(top));
    volatile uint32_t *const bottom = top - stack_limit / sizeof *top;
    for (volatile uint32_t *word = bottom; word < top; word++)
        *word = PAINT;

    uint32_t before = board_counter();
    mts_result result = call();
    uint32_t ticks = board_counter() - before;

    volatile uint32_t *deepest = bottom;
    while (deepest < top && *deepest == PAINT)
        deepest++;
    require_ok(result);
    require(deepest > bottom, "the call went deeper than the painted stack");

    const uint32_t instruction_picoseconds = 1000u << ICOUNT_SHIFT;
    uint64_t picoseconds = (uint64_t)ticks * board_tick_picoseconds + instruction_picoseconds / 2;
    return (struct reading){(uint32_t)(picoseconds / instruction_picoseconds) - overhead,
                            (uint32_t)(top - deepest) * sizeof *top};
}

void meter_start(void)
{
    board_start_counter();
    overhead = meter_read(empty, 2 * KNOWN_STACK).instructions - EMPTY_INSTRUCTIONS;
    /* Each round starts at another phase of the counter. */
    for (int round = 0; round < CALIBRATIONS; round++) {
        struct reading reading = meter_read(known, 2 * KNOWN_STACK);
        require(reading.instructions == KNOWN_INSTRUCTIONS, "the meter miscounts instructions");
        require(reading.stack_bytes == KNOWN_STACK, "the meter misreads the stack");
    }
}

#else

void meter_start(void)
{
}

struct reading meter_read(mts_result (*call)(void), uint32_t stack_limit)
{
    (void)stack_limit;
    require_ok(call());
    return (struct reading){0, 0};
}

#endif
