#include "decide.h"

#include "random.h"
#include "report.h"

#include <float.h>
#include <math.h>

static uint16_t below(struct run *run, uint32_t limit)
{
    return (uint16_t)random_below(&run->random, limit);
}

static bool one_in(struct run *run, uint32_t chances)
{
    return below(run, chances) == 0;
}

/* The scale changes every 100 steps, from far below the switch costs to above them. */
static float draw_cost(struct run *run)
{
    static const float extremes[] = {0x1p-149f, 1e-40f, FLT_MIN, 1e-30f, -0.0f, 0, 1e38f, FLT_MAX};
    static const float scales[] = {3e-3f, 1e-2f, 1e-4f, 0.07f, 1e-3f};
    /* Of every 300 steps, 100 have only the six small extremes, so that denormals meet. */
    if (run->extreme && run->step / 100 % 3 == 2)
        return extremes[below(run, 6)];
    if (run->extreme && one_in(run, 3))
        return extremes[below(run, 8)];
    return (float)below(run, 65536) * scales[run->step / 100 % 5];
}

/* A set of modes that leaves out at least one. */
static uint32_t draw_forbidden(struct run *run)
{
    const uint16_t modes = run->scenario->modes;
    uint32_t set = below(run, 1u << modes);
    set &= below(run, 1u << modes);
    return set & ~(1u << below(run, modes));
}

/* Each of these three returns the set of modes that its task ruled out. */

static uint32_t whole_task(struct run *run, uint16_t *mode)
{
    const uint16_t modes = run->scenario->modes;
    const uint32_t forbidden = one_in(run, 8) ? draw_forbidden(run) : 0;
    float cost[MAX_MODES];
    for (uint16_t index = 0; index < modes; index++)
        cost[index] = forbidden >> index & 1 ? INFINITY : draw_cost(run);
    require_ok(mts_step(run->scheduler, cost, modes, mode));

    /* A cost of 1e38 must do as much as infinity, if some mode costs less. */
    uint32_t ruinous = 0;
    for (uint16_t index = 0; index < modes; index++)
        ruinous |= (uint32_t)(cost[index] >= 1e38f) << index;
    return ruinous == (1u << modes) - 1 ? forbidden : ruinous;
}

static uint32_t task_with_extras(struct run *run, uint16_t *mode)
{
    const uint16_t modes = run->scenario->modes;
    const uint32_t forbidden = one_in(run, 3) ? draw_forbidden(run) : 0;
    float cost[MAX_MODES];
    for (uint16_t index = 0; index < modes; index++)
        cost[index] = draw_cost(run);

    mts_task task = MTS_TASK_DEFAULT;
    task.count = modes;
    task.cost = cost;
    task.forbidden = &forbidden;
    task.flags = one_in(run, 4) ? MTS_TASK_LATE : 0;
    /* Random advice drives `auto` to its safe policy. Without it, the leader recovers. */
    if (run->step / 700 % 2)
        task.advice = below(run, modes);
    require_ok(mts_step_with(run->scheduler, &task, mode));
    return forbidden;
}

static uint32_t elementary_task(struct run *run, uint16_t *mode)
{
    uint16_t charged = below(run, run->scenario->modes);
    if (one_in(run, 2))
        require_ok(mts_mode(run->scheduler, &charged));
    const bool forbids = one_in(run, 10);
    require_ok(mts_charge(run->scheduler, charged, forbids ? INFINITY : draw_cost(run), mode));
    return (uint32_t)forbids << charged;
}

static void check(const struct decision *decision, uint16_t modes, uint32_t forbidden)
{
    require(decision->mode < modes && !(forbidden >> decision->mode & 1), "the mode is forbidden");
    float total = 0;
    for (uint16_t mode = 0; mode < modes; mode++) {
        const float probability = decision->probability[mode];
        require(forbidden >> mode & 1 ? probability == 0 : probability >= 0,
                "a probability is wrong");
        total += probability;
    }
    require(total > 1 - 1e-5f && total < 1 + 1e-5f, "the probabilities do not add up to 1");
}

struct decision decide(struct run *run)
{
    const uint16_t modes = run->scenario->modes;
    struct decision decision = {0};
    uint32_t forbidden;
    if (run->scenario->kind == CACHE) {
        const uint16_t page = below(run, modes);
        require_ok(mts_request(run->scheduler, page, &decision.evicted));
        require_ok(mts_absent_page(run->scheduler, &decision.mode));
        forbidden = 1u << page;
    } else {
        if (one_in(run, 500))
            require_ok(mts_set_mode(run->scheduler, below(run, modes)));
        forbidden = one_in(run, 4)   ? elementary_task(run, &decision.mode)
                    : one_in(run, 2) ? task_with_extras(run, &decision.mode)
                                     : whole_task(run, &decision.mode);
    }
    if (mts_following(run->scheduler, &decision.following) != MTS_OK)
        decision.following = MTS_NONE;
    require_ok(mts_probabilities(run->scheduler, decision.probability, modes));
    check(&decision, modes, forbidden);
    return decision;
}
