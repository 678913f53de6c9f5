// What mts.hpp promises beyond the C calls.
#include <mts.hpp>

#include <array>
#include <cassert>
#include <type_traits>

using mts::Node, mts::Result;

template <class Scheduler>
constexpr bool stays_put = !std::is_copy_constructible_v<Scheduler> && !std::is_move_constructible_v<Scheduler> &&
                           !std::is_copy_assignable_v<Scheduler> && !std::is_move_assignable_v<Scheduler> &&
                           std::is_trivially_destructible_v<Scheduler>;
static_assert(stays_put<mts::ExportedScheduler<2, 9>> && stays_put<mts::TableScheduler<2>> &&
              stays_put<mts::TreeScheduler<2, 3>> && stays_put<mts::CacheScheduler<2>> && stays_put<mts::LineScheduler<2>>);
static_assert(std::is_standard_layout_v<Node>);
static_assert(sizeof(mts::TableScheduler<3>::Mask) == 4 && sizeof(mts::TableScheduler<33>::Mask) == 8);

static void a_scheduler_refuses_calls_until_it_starts()
{
    mts::TableScheduler<2> scheduler;
    uint16_t mode = 9;
    assert(scheduler.mode(mode) == Result::not_a_scheduler);

    mts_fault fault;
    mts::Config config;
    config.fault = &fault;
    assert(scheduler.init({{0, 1, -1, 0}}, config) == Result::negative && fault.from == 1 && fault.to == 0);
    assert(scheduler.step({{1, 2}}, mode) == Result::not_a_scheduler && mode == 9);
}

static void std_arrays_serve_and_so_does_the_handle()
{
    mts::TableScheduler<2> scheduler{};
    const std::array<float, 4> table{0, 5, 5, 0};
    std::array<float, 2> cost{1000, 1}, probability{};
    uint16_t mode = 0;
    assert(scheduler.init(table, {}) == Result::ok);
    assert(scheduler.step(cost, mode) == Result::ok && mode == 1);
    assert(scheduler.step_with(std::array<float, 2>{1, 1000}, {}, mode) == Result::ok && mode == 0);
    assert(scheduler.probabilities(probability) == Result::ok && probability[0] > 0.99f);
    assert(mts_set_mode(scheduler.handle(), 1) == MTS_OK && scheduler.mode(mode) == Result::ok && mode == 1);
}

static void a_tree_that_is_not_as_declared_is_refused()
{
    mts_fault fault;
    mts::Config config;
    config.fault = &fault;
    std::array<Node, 4> nodes{Node::root(5), Node::mode(0), Node::mode(0)};
    mts::TreeScheduler<2, 4> scheduler;
    assert(scheduler.init(nodes, mts::Construction::rhst, config) == Result::malformed_tree && fault.node == 3);

    nodes[3] = Node::mode(0);
    uint16_t mode;
    assert(scheduler.init(nodes, mts::Construction::rhst, config) == Result::ok);
    assert(scheduler.step({{1, 2}}, mode) == Result::wrong_length);
}

int main()
{
    a_scheduler_refuses_calls_until_it_starts();
    std_arrays_serve_and_so_does_the_handle();
    a_tree_that_is_not_as_declared_is_refused();
}
