// The library from C++: choosing a radio's transmit power while interference comes and goes.
#include <mts.hpp>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

namespace {

void check(mts::Result result)
{
    if (result != mts::Result::ok) {
        std::fprintf(stderr, "radio: %s\n", mts::message(result));
        std::exit(EXIT_FAILURE);
    }
}

struct Power {
    const char *name;
    float energy, signal;
};
constexpr std::array<Power, 3> powers{{{"low", 1, 1}, {"medium", 2, 3}, {"high", 4, 9}}};
constexpr float switch_cost[] = {0, 20, 20, 20, 0, 20, 20, 20, 0};

using Scheduler = mts::TableScheduler<powers.size()>;

struct Phase {
    const char *name;
    int packets;
    float noise;
    Scheduler::Mask forbidden; // bit i rules mode i out
};
constexpr Phase phases[] = {
    {"quiet", 40, 0.5f, {}},
    {"one noisy packet", 1, 3, {}},
    {"quiet again", 40, 0.5f, {}},
    {"jammed", 40, 8, {}},
    {"jammed, battery low", 40, 8, {1u << 2}},
};

} // namespace

int main()
{
    static Scheduler scheduler;
    mts::Config config;
    config.seed = 1;
    check(scheduler.init(switch_cost, config));

    for (const Phase &phase : phases) {
        // A packet is sent again and again while the noise drowns it.
        std::array<float, powers.size()> cost;
        std::transform(powers.begin(), powers.end(), cost.begin(), [&](const Power &power) {
            float noise_to_signal = phase.noise / power.signal;
            return power.energy * std::max(1.0f, noise_to_signal * noise_to_signal);
        });
        Scheduler::StepOptions options;
        options.forbidden = &phase.forbidden;
        std::uint16_t mode = 0;
        for (int packet = 0; packet < phase.packets; packet++)
            check(scheduler.step_with(cost, options, mode));
        std::printf("%s: %s\n", phase.name, powers[mode].name);
    }
}
