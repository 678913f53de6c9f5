/* An STM32L4's LPTIM1. Whatever may go wrong by the manual and its errata always does. */
#include "model.h"

#include "chip.h"
#include "draw.h"
#include "stm32l4_clocks.h"

enum { LPTIM1 = 0x40007C00, EXTI = 0x40010400, RCC = 0x40021000 };
enum { ISR = 0, ICR = 4, IER = 8, CR = 0x10, CMP = 0x14, ARR = 0x18, CNT = 0x1C };
enum { APB1RSTR1 = 0x38, CCIPR = 0x88, BDCR = 0x90, IMR2 = 0x20 };
enum { CMPM = 1, CMPOK = 8, ARROK = 16, ENABLE = 1, CNTSTRT = 4, SLEEPDEEP = 4, LSERDY = 2 };
enum { COUNTS_TO_ENABLE = 2, COUNTS_TO_START = 3, COUNTS_TO_WRITE = 3 };
#define SCR 0xE000ED10u

const uint32_t mcu_irq = 65, mcu_fpu_irq = 81, mcu_compare_address = LPTIM1 + CMP;

static uint32_t resets, sources, wake_lines, sleep_control, bdcr;

static uint32_t flags, interrupts, compare, new_compare, reload = 1, seed = 1;
static uint32_t enabled_at = NO_EVENT, started_at = NO_EVENT, torn_at = NO_EVENT;
static bool matching, stuck;

/* When these next happen. The compare takes effect before the flag that says so. */
enum { COMPARE_LANDS, SETS_CMPOK, SETS_ARROK, SETS_CMPM, MATCH_MAY_CHANGE, EVENTS };
static uint32_t events[EVENTS] = {NO_EVENT, NO_EVENT, NO_EVENT, NO_EVENT, NO_EVENT};

static uint32_t counter(void)
{
    return model_now > started_at ? (model_now - started_at) % (reload + 1) : 0;
}

/* The first reading of a new count has some bits of the last. */
static uint32_t read_counter(void)
{
    uint32_t count = counter();
    if (model_now <= started_at || torn_at == model_now || !model_count_is_fresh())
        return count;
    torn_at = model_now;
    uint32_t old_bits = draw(&seed, (struct range){0, 0xFFFF});
    return (count & ~old_bits) | ((count - 1) & old_bits);
}

static bool happens(int event)
{
    if (events[event] != model_now)
        return false;
    events[event] = NO_EVENT;
    return true;
}

void mcu_step(void)
{
    if (happens(COMPARE_LANDS))
        compare = new_compare;
    if (happens(SETS_CMPOK))
        flags |= CMPOK;
    if (happens(SETS_ARROK))
        flags |= ARROK;
    if (happens(SETS_CMPM)) {
        flags |= CMPM;
        stuck = false;
    }
    if (model_now < started_at)
        return;

    uint32_t count = counter();
    bool matched = matching;
    matching = count >= compare && count != reload;
    if (matching && !matched)
        events[SETS_CMPM] = model_now + 1;
    events[MATCH_MAY_CHANGE] = model_now + (count < compare ? compare - count : count < reload ? reload - count : 1);
}

uint32_t mcu_next_event(void)
{
    uint32_t next = NO_EVENT;
    for (int event = 0; event < EVENTS; event++)
        next = events[event] < next ? events[event] : next;
    return next;
}

bool mcu_line(void)
{
    return stuck || (flags & interrupts);
}

static void write_timer(uint32_t offset, uint32_t value)
{
    RULE(clocks_on_the_bus() >> 31 && !(resets >> 31), "the timer was written while off the bus, or in reset");
    bool enabled = model_now >= enabled_at;
    switch (offset) {
    case ICR:
        RULE(model_in_handler, "a flag was cleared outside the handler");
        RULE(!(value & ~interrupts), "a flag was cleared whose interrupt is disabled");
        flags &= ~value;
        break;
    case IER:
        RULE(enabled_at == NO_EVENT, "IER was written while the timer was enabled");
        interrupts = value;
        break;
    case CR:
        RULE(value & ENABLE, "the timer was disabled other than by a reset");
        RULE(bdcr & LSERDY && (sources >> 18 & 3) == 3, "the timer was started without its crystal");
        if (enabled_at == NO_EVENT)
            enabled_at = model_now + COUNTS_TO_ENABLE;
        if (value & CNTSTRT) {
            RULE(enabled && events[SETS_ARROK] == NO_EVENT, "the count was started before ARR was in place");
            started_at = events[MATCH_MAY_CHANGE] = model_now + COUNTS_TO_START;
        }
        break;
    case ARR:
        RULE(enabled, "ARR was written before the timer was enabled");
        reload = value;
        events[SETS_ARROK] = model_now + COUNTS_TO_WRITE;
        break;
    case CMP:
        RULE(events[SETS_CMPOK] == NO_EVENT, "the compare was written again before CMPOK");
        RULE(value < reload, "the compare is not below ARR");
        new_compare = value;
        events[COMPARE_LANDS] = model_now + draw(&seed, (struct range){1, COUNTS_TO_WRITE});
        events[SETS_CMPOK] = model_now + COUNTS_TO_WRITE;
        break;
    default:
        RULE(false, "there is no such register to write");
    }
}

/* The registers that only hold what was written. */
static uint32_t *plain_register(uint32_t address)
{
    switch (address) {
    case RCC + APB1RSTR1:
        return &resets;
    case RCC + CCIPR:
        return &sources;
    case RCC + BDCR:
        return &bdcr;
    case EXTI + IMR2:
        return &wake_lines;
    }
    RULE(address == SCR, "there is no such register");
    return &sleep_control;
}

uint32_t mcu_read(uint32_t address)
{
    switch (address) {
    case LPTIM1 + ISR:
        return flags;
    case LPTIM1 + CNT:
        return read_counter();
    }
    return *plain_register(address);
}

void mcu_write(uint32_t address, uint32_t value)
{
    if (address - LPTIM1 < 0x400)
        write_timer(address - LPTIM1, value);
    else
        *plain_register(address) = value;
}

uint32_t mcu_sleep(void)
{
    if (!(sleep_control & SLEEPDEEP))
        return WAIT;
    RULE(wake_lines & 1, "the timer cannot wake the chip from Stop");
    RULE(events[SETS_CMPOK] == NO_EVENT, "Stop was entered only for CMPOK to end it");

    /* A Stop between a match and its flag raises the interrupt early, and nothing can clear it. */
    stuck = events[SETS_CMPM] != NO_EVENT;
    return DOZE + clocks_stop();
}

void mcu_check_after_handler(void)
{
}

void mcu_start_crystal(void)
{
    bdcr = LSERDY;
}

void LPTIM1_IRQHandler(void);
void mcu_handler(void)
{
    LPTIM1_IRQHandler();
}
