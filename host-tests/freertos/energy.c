#include "energy.h"

#include "FreeRTOS.h"
#include "board.h"
#include "check.h"
#include "chip.h"

#include <inttypes.h>
#include <stdio.h>

enum { MAX_PERIODS = 16384, MAX_STAYS = 4 * MAX_PERIODS, HALF_A_TICK_US = 500000 / configTICK_RATE_HZ };

/* Periods are only noted during the run, since pricing them would hold the tasks up. A stay's times
 * count from the start of its period, and it ends when the exit latency has been taken. */
static struct stay {
    uint32_t state, from_cycles, to_cycles;
} stays[MAX_STAYS], *next_stay = stays;

static struct record {
    mts_freertos_period period;
    const struct stay *first_stay, *end_of_stays;
    uint32_t deepening_cycles;
} records[MAX_PERIODS], *current = records;

static uint32_t period_start, deciding_cycles;

void energy_note_sleep(uint32_t state)
{
    next_stay->state = state;
    next_stay->from_cycles = next_stay == current->first_stay ? 0 : board_cycles() - period_start;
}

void energy_note_awake(void)
{
    next_stay->to_cycles = board_cycles() - period_start;
    require(++next_stay < stays + MAX_STAYS, "the run has too many sleeps");
}

void energy_note_period(const mts_freertos_period *period)
{
    current->period = *period;
    current->end_of_stays = next_stay;
    require(++current < records + MAX_PERIODS, "the run has too many idle periods");
}

/* Picojoules are microwatts times microseconds. */
static uint64_t cost_pj(uint32_t state, uint32_t microseconds)
{
    return (uint64_t)chip_states[state].power_uw * microseconds + chip_states[state].energy_nj * UINT64_C(1000);
}

/* Of the states that were allowed, the one that is cheapest for a sleep of that length. */
static uint32_t cheapest(const mts_freertos_period *period, uint32_t microseconds)
{
    uint32_t best = STATES, shallowest = STATES;
    for (uint32_t state = 0; state < STATES; state++) {
        uint32_t exit_us = chip_states[state].exit_us;
        if (period->locked >> state & 1 || exit_us > period->latency_limit_us)
            continue;
        if (shallowest == STATES)
            best = shallowest = state;
        else if (exit_us <= period->timer_us && cost_pj(state, microseconds) < cost_pj(best, microseconds))
            best = state;
    }
    return best;
}

static uint32_t within(const struct record *record, uint32_t cycles)
{
    uint32_t microseconds = cycles / CYCLES_PER_US;
    return microseconds < record->period.idle_us ? microseconds : record->period.idle_us;
}

static uint32_t stay_us(const struct record *record, const struct stay *stay)
{
    return within(record, stay->to_cycles) - within(record, stay->from_cycles);
}

/* Going deeper means waking first, so each state that was entered costs its whole energy. */
static uint64_t asleep_pj(const struct record *record)
{
    uint64_t spent = 0;
    for (const struct stay *stay = record->first_stay; stay < record->end_of_stays; stay++)
        spent += cost_pj(stay->state, stay_us(record, stay));
    return spent;
}

/* The rest of the period: between sleeps, and after an exit that was quicker than allowed for. The
 * governor's calls are billed apart. */
static uint64_t awake_pj(const struct record *record)
{
    uint32_t awake_us = record->period.idle_us, deepening_us = record->deepening_cycles / CYCLES_PER_US;
    for (const struct stay *stay = record->first_stay; stay < record->end_of_stays; stay++)
        awake_us -= stay_us(record, stay);
    return awake_us > deepening_us ? (uint64_t)AWAKE_POWER_UW * (awake_us - deepening_us) : 0;
}

static void report_sleeps(void)
{
    uint32_t entries[STATES] = {0}, deepened = 0, within_a_tick = 0;
    for (const struct record *record = records; record < current; record++) {
        deepened += record->deepening_cycles > 0;
        within_a_tick += record->period.timer_us < HALF_A_TICK_US;
    }
    for (const struct stay *stay = stays; stay < next_stay; stay++)
        entries[stay->state]++;
    printf("%d idle periods, of which %" PRIu32 " went deeper. Sleeps:", current - records, deepened);
    for (uint32_t state = 0; state < STATES; state++) {
        printf(" %s %" PRIu32 "%s", chip_states[state].name, entries[state], state + 1 < STATES ? "," : ".\n");
        require(entries[state] > 0, "the run left a state untried");
    }
    require(deepened > 0, "the run never went deeper");
    require(within_a_tick > 0, "the run never slept in the last tick before a task was due");
}

static void print_energy(const char *name, uint64_t picojoules, uint64_t optimum_pj)
{
    uint32_t microjoules = (uint32_t)((picojoules + 500000) / 1000000);
    uint32_t thousandths = (uint32_t)((picojoules * 1000 + optimum_pj / 2) / optimum_pj);
    printf("  %-24s %6" PRIu32 " uJ  %" PRIu32 ".%03" PRIu32 "\n", name, microjoules, thousandths / 1000,
           thousandths % 1000);
}

void energy_report(void)
{
    report_sleeps();
    uint64_t asleep = 0, awake = 0, residency_rule = 0, optimum = 0;
    for (const struct record *record = records; record < current; record++) {
        const mts_freertos_period *period = &record->period;
        asleep += asleep_pj(record);
        awake += awake_pj(record);
        residency_rule += cost_pj(cheapest(period, period->timer_us), period->idle_us);
        optimum += cost_pj(cheapest(period, period->idle_us), period->idle_us);
    }
    uint64_t deciding = (uint64_t)deciding_cycles * AWAKE_POWER_UW / CYCLES_PER_US;
    printf("Modelled energy, and its ratio to the optimum:\n");
    print_energy("optimum", optimum, optimum);
    print_energy("residency rule", residency_rule, optimum);
    print_energy("governor", asleep + awake + deciding, optimum);
    print_energy("  of which its run time", deciding, optimum);
    print_energy("  of which waiting awake", awake, optimum);
}

/* ---- The linker's --wrap sends the port's calls through these, which time them. ---- */

mts_result __real_mts_idle_begin(mts_idle *, uint64_t, uint32_t, uint32_t, mts_idle_choice *);
mts_result __real_mts_idle_deepen(mts_idle *, mts_idle_choice *);
mts_result __real_mts_idle_end(mts_idle *, uint64_t);

/* A call is refused when every state is ruled out. The processor then spins, whatever the policy. */
static mts_result charge_since(uint32_t start, mts_result result)
{
    if (result == MTS_OK)
        deciding_cycles += board_cycles() - start;
    return result;
}

mts_result __wrap_mts_idle_begin(mts_idle *idle, uint64_t timer_us, uint32_t latency_limit_us, uint32_t locked,
                                 mts_idle_choice *choice)
{
    current->first_stay = next_stay;
    period_start = board_cycles();
    return charge_since(period_start, __real_mts_idle_begin(idle, timer_us, latency_limit_us, locked, choice));
}

mts_result __wrap_mts_idle_deepen(mts_idle *idle, mts_idle_choice *choice)
{
    uint32_t start = board_cycles();
    mts_result result = charge_since(start, __real_mts_idle_deepen(idle, choice));
    current->deepening_cycles += board_cycles() - start;
    return result;
}

mts_result __wrap_mts_idle_end(mts_idle *idle, uint64_t slept_us)
{
    uint32_t start = board_cycles();
    return charge_since(start, __real_mts_idle_end(idle, slept_us));
}
