// The calls of twin.c, in C++.
#include <mts.hpp>

#include "twin.h"

#if KIND == EXPORTED
#include <plan-v1.h>
using Scheduler = mts::ExportedScheduler<PLAN_MODES, PLAN_STATE_WORDS>;
#elif KIND == TABLE || KIND == AUTO
using Scheduler = mts::TableScheduler<MODES>;
#elif KIND == TREE
using Scheduler = mts::TreeScheduler<MODES, 9>;
using mts::Algorithm, mts::Node;
constexpr Node nodes[] = {
    Node::root(7, Algorithm::two_stable, 0.6f), Node::group(0, 1), Node::group(0, 2, Algorithm::odd_exponent, 0.9f),
    Node::mode(1), Node::mode(1), Node::mode(1), Node::mode(2), Node::mode(2), Node::mode(2, 2),
};
#elif KIND == CACHE
using Scheduler = mts::CacheScheduler<MODES>;
#elif KIND == LINE
using Scheduler = mts::LineScheduler<MODES>;
#endif
static Scheduler scheduler;
static unsigned char snapshot[Scheduler::snapshot_bytes];

static mts::Result start()
{
    mts::Config config;
    config.seed = 7;
    config.start_mode = 2;
#if KIND == EXPORTED
    return scheduler.init(plan_load, config);
#elif KIND == TABLE
    config.policy = mts::Policy::hysteresis;
    config.theta = 0.25f;
    return scheduler.init(switch_cost, config);
#elif KIND == AUTO
    config.epsilon = 0.5f;
    return scheduler.init_auto(switch_cost, config);
#elif KIND == TREE
    return scheduler.init(nodes, mts::Construction::combiner, config, 1.5f);
#elif KIND == CACHE
    return scheduler.init(cost, config);
#elif KIND == LINE
    return scheduler.init(3, config);
#endif
}

#define note(result, output, size) note(static_cast<int>(result), output, size)

void make_calls()
{
    static const Scheduler::Mask mask = {5};
    uint16_t mode;
    mts::Following following;
    float figures[MODES];
    size_t size;

    next_costs();
    note(start(), nullptr, 0);
    note(scheduler.certificate(figures[0], figures[1]), figures, 2 * sizeof(float));
    note(scheduler.snapshot_size(size), &size, sizeof size);
    for (int round = 0; round < 20; round++) {
        note(scheduler.save(snapshot, sizeof snapshot, size), &size, sizeof size);
        note(scheduler.request(2, mode), &mode, sizeof mode);
        note(scheduler.absent_page(mode), &mode, sizeof mode);
        note(scheduler.restore(snapshot, size), snapshot, size);
        note(scheduler.set_mode(4), nullptr, 0);
        note(scheduler.mode(mode), &mode, sizeof mode);
        note(scheduler.migrate(snapshot, size), nullptr, 0);
        note(scheduler.charge(2, 1.5f, mode), &mode, sizeof mode);
        note(scheduler.resume(snapshot, size), nullptr, 0);
        next_costs();
        note(scheduler.step(cost, mode), &mode, sizeof mode);
        Scheduler::StepOptions options;
        options.forbidden = &mask;
        options.advice = 3;
        options.late = true;
        note(scheduler.step_with(cost, options, mode), &mode, sizeof mode);
        note(scheduler.following(following), &following, sizeof following);
        note(scheduler.probabilities(figures), figures, sizeof figures);
    }
    note(scheduler.reseed(9), nullptr, 0);
    note(scheduler.reset(1), nullptr, 0);
    note(scheduler.save(snapshot, sizeof snapshot, size), snapshot, 40);
    note(mts::Result::ok, mts::message(scheduler.set_mode(MODES)), 10);
}
