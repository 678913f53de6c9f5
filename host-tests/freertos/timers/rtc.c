/* An nRF52's RTC1, and what its sleep touches. Whatever may go wrong by the manual always does. */
#include "model.h"

#include "chip.h"
#include "rig.h"

enum { POWER_AND_CLOCK = 0x40000000, RTC1 = 0x40011000 };
enum { HFCLKSTART = 0, HFCLKSTOP = 4, CONSTLAT = 0x78, LOWPWR = 0x7C, HFCLKSTAT = 0x40C, LFCLKSTAT = 0x418 };
enum { START = 0, STOP_TASK = 4, EVENTS_COMPARE = 0x140, INTENSET = 0x304, INTENCLR = 0x308, EVTENSET = 0x344 };
enum { COUNTER = 0x504, PRESCALER = 0x508, CC = 0x540 };
enum { WRAP = 1 << 24, TICK_BIT = 1, COMPARE_BIT = 1 << 16, CLOCK_RUNNING = 1 << 16, FROM_CRYSTAL = 1 };
enum { COUNTS_TO_STOP = 2, COUNTS_TO_START = 2 };

const uint32_t mcu_irq = 17, mcu_fpu_irq = 38, mcu_compare_address = RTC1 + CC;

/* A bootloader has left the timer running slowly, with its tick interrupt on, 3 s before a wrap. */
static uint32_t prescaler = 4095, interrupts = TICK_BIT, first_value = WRAP - 3 * 32768;
static uint32_t stopped_at = NO_EVENT, started_at = NO_EVENT;

static uint32_t compare, fires_at = NO_EVENT, stale_fires_at = NO_EVENT;
static bool event, compare_is_missed, registers_are_valid;
static bool slow_clock, fast_crystal = true, constant_latency;
static uint32_t crystal_started, crystal_start_cycles;

static uint32_t counter(void)
{
    return (first_value + (model_now > started_at ? model_now - started_at : 0)) % WRAP;
}

static void write_compare(uint32_t value)
{
    RULE(value < WRAP, "the compare has more than 24 bits");
    uint32_t ahead = (value - counter()) % WRAP, old_ahead = (compare - counter()) % WRAP;
    if (fires_at - model_now <= 2)
        stale_fires_at = fires_at;

    /* No sleep is longer than three quarters of a wrap, so a compare further off has been passed. */
    bool too_near = ahead <= 1 || (ahead == 2 && old_ahead == 1);
    compare_is_missed = too_near || ahead > WRAP / 8 * 7;
    fires_at = model_now + ahead + (too_near ? WRAP : 0);
    compare = value;
}

uint32_t mcu_read(uint32_t address)
{
    RULE(address < RTC1 || registers_are_valid, "a register was read before TASKS_STOP was written");
    switch (address) {
    case POWER_AND_CLOCK + LFCLKSTAT:
        return slow_clock ? CLOCK_RUNNING | FROM_CRYSTAL : 0;
    case RTC1 + EVENTS_COMPARE:
        return event;
    case RTC1 + COUNTER:
        return counter();
    }
    RULE(false, "there is no such register to read");
    return 0;
}

void mcu_write(uint32_t address, uint32_t value)
{
    switch (address) {
    case POWER_AND_CLOCK + CONSTLAT:
    case POWER_AND_CLOCK + LOWPWR:
        constant_latency = address == POWER_AND_CLOCK + CONSTLAT;
        break;
    case RTC1 + STOP_TASK:
        registers_are_valid |= slow_clock && value == 0;
        if (value == 1)
            stopped_at = model_now + COUNTS_TO_STOP;
        break;
    case RTC1 + START:
        RULE(slow_clock, "the timer was started without its crystal");
        RULE(prescaler == 0, "the timer does not count at 32,768 Hz");
        started_at = model_now + COUNTS_TO_START - 1;
        break;
    case RTC1 + PRESCALER:
        RULE(model_now >= stopped_at && started_at == NO_EVENT, "the prescaler was written while the timer ran");
        prescaler = value;
        break;
    case RTC1 + INTENSET:
        interrupts |= value;
        RULE(interrupts == COMPARE_BIT, "an interrupt that nothing clears is enabled");
        break;
    case RTC1 + INTENCLR:
        interrupts &= ~value;
        break;
    case RTC1 + EVTENSET:
        break;
    case RTC1 + EVENTS_COMPARE:
        event = value != 0;
        break;
    case RTC1 + CC:
        write_compare(value);
        break;
    default:
        RULE(false, "there is no such register to write");
    }
}

uint32_t mcu_next_event(void)
{
    return stale_fires_at < fires_at ? stale_fires_at : fires_at;
}

void mcu_step(void)
{
    event = true;
    if (stale_fires_at == model_now)
        stale_fires_at = NO_EVENT;
    if (fires_at == model_now)
        fires_at += WRAP;
}

bool mcu_line(void)
{
    return event && (interrupts & COMPARE_BIT);
}

static void check_compare(void)
{
    RULE(!compare_is_missed || model_pending, "a compare that may never fire was relied on");
}

uint32_t mcu_sleep(void)
{
    check_compare();
    RULE(!model_fpu_is_pending(), "the FPU's interrupt kept the chip awake");
    uint32_t state = constant_latency ? WAIT : fast_crystal ? DOZE : STOP;

    /* The chip has three states and the table four, so its deepest acts out the last two. */
    return state == STOP && rig_asked_state == STANDBY ? STANDBY : state;
}

void mcu_check_after_handler(void)
{
    check_compare();
}

void mcu_start_crystal(void)
{
    slow_clock = true;
}

void RTC1_IRQHandler(void);
void mcu_handler(void)
{
    RTC1_IRQHandler();
}

/* ---- The 32 MHz crystal ---- */

static bool fast_crystal_is_ready(void)
{
    return fast_crystal && (crystal_start_cycles == 0 || board_cycles() - crystal_started >= crystal_start_cycles);
}

bool clocks_read(uint32_t address, uint32_t *value)
{
    if (address != POWER_AND_CLOCK + HFCLKSTAT)
        return false;
    *value = CLOCK_RUNNING | (fast_crystal_is_ready() ? FROM_CRYSTAL : 0);
    return true;
}

bool clocks_write(uint32_t address, uint32_t value)
{
    if (address != POWER_AND_CLOCK + HFCLKSTART && address != POWER_AND_CLOCK + HFCLKSTOP)
        return false;
    if (value == 1) {
        fast_crystal = address == POWER_AND_CLOCK + HFCLKSTART;
        crystal_started = board_cycles();
    }
    return true;
}

uint32_t clocks_wake(uint32_t exit_us)
{
    uint32_t start_us = fast_crystal ? 0 : exit_us * 2 / 3;
    crystal_start_cycles = start_us * CYCLES_PER_US;
    return start_us;
}

void clocks_check_awake(void)
{
    RULE(fast_crystal_is_ready(), "the clocks were not restored after a sleep");
    crystal_start_cycles = 0;
}
