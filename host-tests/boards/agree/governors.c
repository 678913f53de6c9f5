/* Governors that decide from a timer interrupt, and must do so exactly as the host did.
 *
 * usage: governors TRANSCRIPT
 *
 * On the host it writes every answer to the transcript. On a board it compares its own with those.
 * The calls are random, and include the ends of each argument's range and some that are refused. */
#include "board.h"
#include "random.h"
#include "report.h"

#include "dwelling.h"
#include "sleeping.h"
#include "speeding.h"

#include <string.h>

enum { PERIODS = 20000 };

static const uint64_t seed = 0x0123456789ABCDEF;
static uint32_t random_state = RANDOM_SEED, period, chosen;
static mts_idle *idle;
static mts_signal *governor;

static uint32_t below(uint32_t limit)
{
    return random_below(&random_state, limit);
}

/* Also notes the state or mode in the set `chosen`. */
static void compare(mts_result result, mts_idle_choice choice)
{
    const uint32_t ours[] = {(uint32_t)result, choice.state, choice.until_us, choice.exit_us};
    uint32_t hosts[4];
    memcpy(hosts, ours, sizeof hosts);
    board_exchange(hosts, sizeof hosts);
    require(memcmp(ours, hosts, sizeof ours) == 0, "a governor's answer differs from the host's");
    chosen |= (uint32_t)(result == MTS_OK) << choice.state;
}

/* Up to a second, and now and then 0 or years. Every other 300 periods, they are all short. */
static uint64_t draw_time_us(bool may_be_short)
{
    const uint64_t digits = below(1024);
    if (below(20) == 0)
        return below(2) ? 0 : digits << below(40);
    return may_be_short && period / 300 % 2 ? digits / 8 : digits << below(11);
}

static bool idle_period(void)
{
    const uint64_t timer_us = below(4) ? draw_time_us(false) : MTS_NEVER;
    const uint32_t limit_us = below(8) ? MTS_NEVER : below(600);
    const uint32_t locked = below(8) ? 0 : below(1u << SLEEPING_STATES);
    const uint64_t slept_us = draw_time_us(true);

    mts_idle_choice choice = {0, MTS_NEVER, 0};
    mts_result result = mts_idle_begin(idle, timer_us, limit_us, locked, &choice);
    compare(result, choice);
    while (choice.until_us != MTS_NEVER && choice.until_us < slept_us) {
        result = mts_idle_deepen(idle, &choice);
        compare(result, choice);
    }
    result = mts_idle_end(idle, slept_us);
    compare(result, choice);
    return ++period % PERIODS != 0;
}

/* Spells of a wavering load alternate with spells that are on and off in turns. */
static int32_t draw_signal(void)
{
    static const int32_t extremes[] = {INT32_MIN, -1, 101, INT32_MAX};
    static uint32_t level;
    if (below(50) == 0)
        return extremes[below(4)];
    if (below(30) == 0)
        level = below(90);
    return (int32_t)(period / 1000 % 2 ? period / 2 % 2 * 100 : level + below(11));
}

static bool signal_period(void)
{
    if (below(500) == 0)
        require_ok(mts_signal_set_mode(governor, (uint16_t)below(SPEEDING_MODES)));
    mts_signal_reading reading = MTS_SIGNAL_READING_DEFAULT;
    reading.signal = draw_signal();
    reading.forbidden = below(16) ? 0 : below(1u << SPEEDING_MODES);
    reading.advice = period / 700 % 2 ? below(SPEEDING_MODES) : MTS_NO_MODE;

    uint16_t mode = 0;
    const mts_result result = below(2) ? mts_signal_step_with(governor, &reading, &mode)
                                       : mts_signal_step(governor, reading.signal, &mode);
    compare(result, (mts_idle_choice){.state = mode});
    return ++period % PERIODS != 0;
}

static void run(const char *name, bool (*on_tick)(void), uint32_t choices)
{
    chosen = 0;
    board_run_timer(on_tick);
    require(chosen == (1u << choices) - 1, "it left a choice unused, so agreeing means less");
    board_print(name);
}

int main(int argc, char **argv)
{
    require(argc >= 2, "usage: governors TRANSCRIPT");
    board_open_transcript(argv[1]);

    static SLEEPING_STORAGE(sleeping);
    require_ok(sleeping_load(&sleeping, sizeof sleeping, seed, &idle));
    run("idle\n", idle_period, SLEEPING_STATES);

    static SPEEDING_STORAGE(speeding);
    require_ok(speeding_load(&speeding, sizeof speeding, seed, 1, &governor));
    run("signal\n", signal_period, SPEEDING_MODES);

    static DWELLING_STORAGE(dwelling);
    require_ok(dwelling_load(&dwelling, sizeof dwelling, seed, 1, &governor));
    run("signal, with a dwell\n", signal_period, DWELLING_MODES);
    board_exit(true);
}
