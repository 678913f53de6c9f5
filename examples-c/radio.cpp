// The library from C++: choosing a radio's transmit power while interference comes and goes.
#include <mts.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

namespace {

void check(mts_result result)
{
    if (result != MTS_OK) {
        std::fprintf(stderr, "radio: %s\n", mts_message(result));
        std::exit(EXIT_FAILURE);
    }
}

// Owns its storage. The scheduler lives there and must not move, so neither may this.
template <std::size_t Modes> class Scheduler {
  public:
    Scheduler(const std::array<float, Modes * Modes> &switch_cost, std::uint64_t seed)
    {
        mts_config config = MTS_CONFIG_DEFAULT;
        config.modes = Modes;
        config.switch_cost = switch_cost.data();
        config.seed = seed;
        check(mts_init(&storage_, sizeof storage_, &config, &scheduler_));
    }
    Scheduler(const Scheduler &) = delete;
    Scheduler &operator=(const Scheduler &) = delete;

    // Bit i of `forbidden` rules mode i out, for this step.
    std::uint16_t step(const std::array<float, Modes> &cost, std::uint32_t forbidden)
    {
        static_assert(Modes <= 32, "the mask is one word");
        mts_task task = MTS_TASK_DEFAULT;
        task.count = Modes;
        task.cost = cost.data();
        task.forbidden = &forbidden;
        std::uint16_t mode;
        check(mts_step_with(scheduler_, &task, &mode));
        return mode;
    }

  private:
    MTS_STORAGE(storage_, Modes);
    mts_scheduler *scheduler_;
};

struct Power {
    const char *name;
    float energy, signal;
};
constexpr std::array<Power, 3> powers{{{"low", 1, 1}, {"medium", 2, 3}, {"high", 4, 9}}};

struct Phase {
    const char *name;
    int packets;
    float noise;
    std::uint32_t forbidden;
};
constexpr Phase phases[] = {
    {"quiet", 40, 0.5f, 0},
    {"one noisy packet", 1, 3, 0},
    {"quiet again", 40, 0.5f, 0},
    {"jammed", 40, 8, 0},
    {"jammed, battery low", 40, 8, 1u << 2},
};

} // namespace

int main()
{
    Scheduler<powers.size()> scheduler({0, 20, 20, 20, 0, 20, 20, 20, 0}, 1);
    for (const Phase &phase : phases) {
        // A packet is sent again and again while the noise drowns it.
        std::array<float, powers.size()> cost;
        std::transform(powers.begin(), powers.end(), cost.begin(), [&](const Power &power) {
            float noise_to_signal = phase.noise / power.signal;
            return power.energy * std::max(1.0f, noise_to_signal * noise_to_signal);
        });
        std::uint16_t mode = 0;
        for (int packet = 0; packet < phase.packets; packet++)
            mode = scheduler.step(cost, phase.forbidden);
        std::printf("%s: %s\n", phase.name, powers[mode].name);
    }
}
