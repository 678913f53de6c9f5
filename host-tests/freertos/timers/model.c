/* The model catches up with the true clock whenever a register is touched. The board's own timer
 * interrupts at its next event, and calls the chip's handler if that is then pending. */
#include "model.h"

#include "mps2.h"
#include "mts_freertos.h"
#include "registers.h"
#include "rig.h"
#include "timer.h"

/* 25 MHz is to 32,768 Hz as these are to each other. */
enum { STEPS_PER_COUNT = 390625, STEPS_PER_CYCLE = 512 };
enum { LONGEST_WAIT = 60 * 32768 }; /* the true clock must be read before it wraps */

#define ISER 0xE000E100u
#define ISPR 0xE000E200u
#define ICPR 0xE000E280u
#define IPR 0xE000E400u

uint32_t model_now;
bool model_pending, model_in_handler;

static uint32_t last_cycles, steps_into_count, next_event = NO_EVENT, alarm;
static uint32_t priorities;
static bool enabled, fpu_pending;

bool model_count_is_fresh(void)
{
    return steps_into_count < STEPS_PER_COUNT / 4;
}

/* Reading FPSCR would give a task an FPU context, so only a task that has one is asked. */
bool model_fpu_is_pending(void)
{
    enum { HAS_FPU_CONTEXT = 4, EXCEPTION_FLAGS = 0x9F };
    uint32_t control, fpscr = 0;
    __asm volatile("mrs %0, control" : "=r"(control));
    if (control & HAS_FPU_CONTEXT)
        __asm volatile("vmrs %0, fpscr" : "=r"(fpscr));
    fpu_pending |= (fpscr & EXCEPTION_FLAGS) != 0;
    return fpu_pending;
}

/* The controller latches the line, except while the handler runs. */
static void note_change(void)
{
    next_event = mcu_next_event();
    model_pending |= mcu_line() && !model_in_handler;
}

static void catch_up(void)
{
    uint32_t cycles = board_cycles(), now = model_now;
    uint64_t steps = steps_into_count + (uint64_t)(cycles - last_cycles) * STEPS_PER_CYCLE;
    last_cycles = cycles;
    if (steps > UINT32_MAX) { /* a long division is slow */
        now += (uint32_t)(steps / STEPS_PER_COUNT);
        steps %= STEPS_PER_COUNT;
    }
    now += (uint32_t)steps / STEPS_PER_COUNT;
    steps_into_count = (uint32_t)steps % STEPS_PER_COUNT;
    while (next_event <= now) {
        model_now = next_event;
        mcu_step();
        note_change();
    }
    model_now = now;
}

static void set_alarm(void)
{
    alarm = next_event;
    uint64_t counts = next_event - model_now < LONGEST_WAIT ? next_event - model_now : LONGEST_WAIT;
    mps2_cancel(WAKE_UP_TIMER, WAKE_UP_IRQ);
    WAKE_UP_TIMER->value = (uint32_t)((counts * STEPS_PER_COUNT - steps_into_count) / STEPS_PER_CYCLE) + 1;
}

static void tell_the_board(void)
{
    if (alarm != next_event)
        set_alarm();
    if (model_pending && enabled)
        IRQ_PENDING = 1u << WAKE_UP_IRQ;
}

/* ---- The registers ---- */

static uint32_t timer_word(uint32_t base)
{
    return base + mcu_irq / 32 * 4;
}

static uint32_t timer_bit(void)
{
    return 1u << mcu_irq % 32;
}

static uint32_t fpu_bit(uint32_t base, uint32_t address)
{
    return address == base + mcu_fpu_irq / 32 * 4 ? 1u << mcu_fpu_irq % 32 : 0;
}

/* The sensor is in the controller's first word, and the doorbell in its second. */
static uint32_t controller_word(uint32_t base, uint32_t address, uint32_t board_bits, bool timer)
{
    uint32_t others = address == base ? 1u << SENSOR_IRQ : address == base + 4 ? 1u << DOORBELL_IRQ : 0;
    return (board_bits & others) | (timer && address == timer_word(base) ? timer_bit() : 0);
}

uint32_t model_read(uint32_t address)
{
    if (address - ISER < 12)
        return controller_word(ISER, address, IRQ_ENABLE, enabled);
    if (address - ISPR < 12)
        return controller_word(ISPR, address, IRQ_PENDING, model_pending) |
               (model_fpu_is_pending() ? fpu_bit(ISPR, address) : 0);
    if (address == IPR + mcu_irq / 4 * 4)
        return priorities;
    uint32_t value;
    if (clocks_read(address, &value))
        return value;
    catch_up();
    value = mcu_read(address);
    tell_the_board();
    return value;
}

void model_write(uint32_t address, uint32_t value)
{
    if (clocks_write(address, value))
        return;
    catch_up();
    if (address == timer_word(ISER) && value == timer_bit()) {
        RULE((priorities >> mcu_irq % 4 * 8 & 0xF0) == 0xF0, "the interrupt does not have the lowest priority");
        enabled = true;
    } else if (address == timer_word(ISPR) && value == timer_bit()) {
        model_pending = true;
    } else if (address == timer_word(ICPR) && value == timer_bit()) {
        model_pending = false;
    } else if (value != 0 && value == fpu_bit(ICPR, address)) {
        fpu_pending = false;
        (void)model_fpu_is_pending(); /* A flag that is still set raises it again. */
    } else if (address == IPR + mcu_irq / 4 * 4) {
        priorities = value;
    } else {
        if (address == mcu_compare_address) {
            on_compare_write();
            catch_up();
        }
        mcu_write(address, value);
    }
    note_change();
    tell_the_board();
}

void model_wait_for_interrupt(void)
{
    catch_up();
    uint32_t state = mcu_sleep();
    note_change();
    rig_begin_sleep(state);
    while (!(model_pending && enabled) && !(IRQ_PENDING & ~(1u << WAKE_UP_IRQ)) && !(INTERRUPT_STATE & SYSTICK_PENDING)) {
        catch_up();
        set_alarm();
        if (!(model_pending && enabled))
            board_wait_for_interrupt();
        catch_up();
    }
    tell_the_board();
    uint32_t exit_us = rig_exit_us(state);
    board_spin(exit_us - clocks_wake(exit_us));
}

/* ---- What the board calls ---- */

void timer_start(void)
{
    last_cycles = board_cycles();
    RULE(!mts_stopwatch_start(), "the timer was started without its crystal");
    mcu_start_crystal();
    require(mts_stopwatch_start(), "the stopwatch did not start");
}

void timer_check_awake(void)
{
    clocks_check_awake();
}

void on_wake_up_interrupt(void)
{
    catch_up();
    set_alarm();
    if (model_pending && enabled) {
        model_pending = false;
        model_in_handler = true;
        mcu_handler();
        model_in_handler = false;
        mcu_check_after_handler();
        note_change();
    }
    tell_the_board();
}
