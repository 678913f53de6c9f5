/* One run stands for many projects: every few sleeps, the chip and its clock set-up are drawn afresh.
 *
 * On each waking, one step is drawn to be slow: a clock's start, or the switch of the system clock. Were
 * every step a little slow, the wait for one would cover for a missing wait for another. */
#include "stm32l4_clocks.h"

#include "board.h"
#include "draw.h"
#include "model.h"

enum { PWR_CR1 = 0x40007000, RCC = 0x40021000, CR = 0, CFGR = 8, APB1ENR1 = 0x58, CRRCR = 0x98 };
#define IDCODE 0xE0042000u
enum { L476 = 0x10076415, L4R5 = 0x100F6470, L4P5 = 0x10016471 };
enum { STOP_MODE = 7, STOP_2 = 2, RETAIN_SRAM3 = 1 << 4, VOLTAGE_RANGE_1 = 1 << 9, PWR_ON_THE_BUS = 1 << 28 };
enum { SELECTED = 3, IN_USE = 3 << 2, DIVIDED = 1 << 7, WAKE_ON_HSI = 1 << 15 };

/* The first four are numbered as CFGR numbers them. A set of clocks has a bit for each. */
enum step { MSI, HSI, HSE, PLL, PLLSAI1, PLLSAI2, HSI48, SWITCH, NO_STEP };
enum { PLLS = 1 << PLL | 1 << PLLSAI1 | 1 << PLLSAI2 };

static struct set_up {
    uint32_t chip, running, configuration;
    enum step pll_source;
} set_up = {L476, 1 << HSE | 1 << PLL, PLL, HSE};

static uint32_t on = 1 << HSE | 1 << PLL, configuration = PLL, in_use = PLL, power = VOLTAGE_RANGE_1, bus;
static uint32_t seed = 1;

static enum step slow_step = NO_STEP;
static uint32_t slow_cycles, slow_step_began;

/* The step at half speed is timed from the reading that shows the PLL in use. */
static enum { NO_HALF_SPEED, HALF_SPEED_UNSEEN, HALF_SPEED_SEEN } half_speed;
static uint32_t half_speed_seen;

static uint32_t one_of(uint32_t count)
{
    return draw(&seed, (struct range){0, count - 1});
}

static void draw_set_up(void)
{
    static const uint32_t chips[] = {L476, L4R5, L4P5};
    in_use = one_of(2) ? PLL : one_of(3);
    set_up.chip = chips[one_of(3)];
    set_up.pll_source = (enum step)one_of(3);
    on = (one_of(1 << SWITCH) & one_of(1 << SWITCH)) | 1u << in_use;
    if (on & PLLS)
        on |= 1u << set_up.pll_source;
    set_up.running = on;
    set_up.configuration = configuration = in_use | (one_of(2) ? WAKE_ON_HSI : 0) | (one_of(4) ? 0 : DIVIDED);
    power = VOLTAGE_RANGE_1;
    bus &= ~(uint32_t)PWR_ON_THE_BUS;
}

/* ---- Time ---- */

static void begin(uint32_t steps)
{
    if (steps >> slow_step & 1)
        slow_step_began = board_cycles();
}

static bool is_over(enum step step)
{
    return step != slow_step || board_cycles() - slow_step_began >= slow_cycles;
}

static uint32_t ready(void)
{
    return slow_step == NO_STEP || is_over(slow_step) ? on : on & ~(1u << slow_step);
}

/* An undivided PLL stands for 120 MHz on an L4+. */
static bool needs_half_speed(void)
{
    return set_up.chip != L476 && (configuration & SELECTED) == PLL;
}

static uint32_t system_clock(void)
{
    if (in_use != (configuration & SELECTED) && is_over(SWITCH))
        in_use = configuration & SELECTED;
    return in_use;
}

/* ---- The registers ---- */

static uint32_t read_control(void)
{
    uint32_t is = ready();
    uint32_t on_bits = (on & 1) | (on & 2) << 7 | (on & 4) << 14 | (on & 8) << 21 | (on & 16) << 22 | (on & 32) << 23;
    return on_bits | (is & 1) << 1 | (is & 2) << 9 | (is & 4) << 15 | (is & 8) << 22 | (is & 16) << 23 | (is & 32) << 24;
}

static uint32_t turned_on_by(uint32_t control)
{
    return (control & 1) | (control >> 7 & 2) | (control >> 14 & 4) | (control >> 21 & 8) | (control >> 22 & 16) |
           (control >> 23 & 32);
}

static void turn_on(uint32_t clocks)
{
    uint32_t started = clocks & ~on;
    if (started & PLLS)
        RULE(ready() >> set_up.pll_source & 1, "a PLL was started before its source was ready");
    uint32_t needed = 1u << system_clock() | (clocks & PLLS ? 1u << set_up.pll_source : 0);
    RULE(!(needed & ~clocks), "a clock was stopped while in use");
    on = clocks;
    begin(started);
}

static uint32_t read_configuration(void)
{
    uint32_t value = configuration | system_clock() << 2;
    if (half_speed == HALF_SPEED_UNSEEN && in_use == PLL) {
        half_speed = HALF_SPEED_SEEN;
        half_speed_seen = board_cycles();
    }
    return value;
}

static void configure(uint32_t value)
{
    if (half_speed != NO_HALF_SPEED && !(value & DIVIDED)) {
        /* ST asks for 1 us. The other is for the model's own instructions between the two accesses. */
        RULE(half_speed == HALF_SPEED_SEEN && board_cycles() - half_speed_seen >= 2 * CYCLES_PER_US,
             "the step at half speed was too short");
        half_speed = NO_HALF_SPEED;
    }
    uint32_t before = configuration;
    configuration = value & ~(uint32_t)IN_USE;
    if ((before & SELECTED) == (value & SELECTED))
        return;
    RULE(ready() >> (value & SELECTED) & 1, "a clock was selected before it was ready");
    if (needs_half_speed()) {
        RULE(before & value & DIVIDED, "the clock went above 80 MHz in one step");
        half_speed = HALF_SPEED_UNSEEN;
    }
    begin(1 << SWITCH);
}

bool clocks_read(uint32_t address, uint32_t *value)
{
    switch (address) {
    case RCC + CR:
        *value = read_control();
        return true;
    case RCC + CRRCR:
        *value = (on >> HSI48 & 1) | (ready() >> HSI48 & 1) << 1;
        return true;
    case RCC + CFGR:
        *value = read_configuration();
        return true;
    case RCC + APB1ENR1:
        *value = bus;
        return true;
    case PWR_CR1:
        *value = power;
        return true;
    case IDCODE:
        *value = set_up.chip;
        return true;
    }
    return false;
}

bool clocks_write(uint32_t address, uint32_t value)
{
    switch (address) {
    case RCC + CR:
        turn_on(turned_on_by(value) | (on & 1 << HSI48));
        return true;
    case RCC + CRRCR:
        turn_on((on & ~(1u << HSI48)) | (value & 1) << HSI48);
        return true;
    case RCC + CFGR:
        configure(value);
        return true;
    case RCC + APB1ENR1:
        bus = value;
        return true;
    case PWR_CR1:
        RULE(bus & PWR_ON_THE_BUS, "the power controller was written while off the bus");
        RULE(set_up.chip != L476 || !(value & RETAIN_SRAM3), "a reserved bit was set");
        power = value;
        return true;
    }
    return false;
}

uint32_t clocks_on_the_bus(void)
{
    return bus;
}

/* ---- Sleep ---- */

uint32_t clocks_stop(void)
{
    uint32_t mode = power & STOP_MODE;
    RULE(mode <= STOP_2, "the chip entered a state that loses RAM");
    RULE(mode < STOP_2 || set_up.chip == L476 || power & RETAIN_SRAM3, "Stop 2 powered SRAM3 off");

    /* The clocks run on if an interrupt comes just before the chip stops. */
    if (one_of(16) > 0) {
        in_use = configuration & WAKE_ON_HSI ? HSI : MSI;
        configuration = (configuration & ~(uint32_t)SELECTED) | in_use;
        on = 1u << in_use;
    }
    return mode;
}

uint32_t clocks_wake(uint32_t exit_us)
{
    enum { QUICK_STEP_US = 4 }; /* about what the model takes over three accesses */
    uint32_t steps = (set_up.running & ~on) | (configuration != set_up.configuration ? 1 << SWITCH : 0);
    uint32_t restart_us = QUICK_STEP_US * (uint32_t)__builtin_popcount(steps), step = one_of(NO_STEP);
    if (steps >> step & 1) {
        slow_step = (enum step)step;
        slow_cycles = exit_us * 2 / 3 * CYCLES_PER_US;
        restart_us += exit_us * 2 / 3;
    }
    return restart_us < exit_us ? restart_us : exit_us;
}

void clocks_check_awake(void)
{
    RULE(on == set_up.running && ready() == on && configuration == set_up.configuration &&
             system_clock() == (configuration & SELECTED),
         "the clocks were not restored after a sleep");
    slow_step = NO_STEP;
    half_speed = NO_HALF_SPEED;
    if (one_of(8) == 0)
        draw_set_up();
}
