// mts for C++17: the scheduler of mts.h, with types that catch mistakes when you compile.
//
//   constexpr float switch_cost[2 * 2] = {0, 5, 5, 0};
//   static mts::TableScheduler<2> scheduler;
//
//   mts::Config config;
//   config.seed = serial_number;
//   mts::Result result = scheduler.init(switch_cost, config);
//   ...
//   result = scheduler.step(cost_of_each_mode, mode);
//
// Each method is one call of the C function that it names, so mts.h says what it does and how it fails.
// An array is a built-in one or a `std::array`, and must have exactly the right length.
//
// This header needs no heap, exceptions or RTTI, and nothing from the C++ library, which bare-metal
// toolchains may lack. Later releases may add enumerators, methods, and fields at the end of a struct.
// The names in `mts::detail` may change, but a scheduler keeps the public members that it inherits.

#ifndef MTS_HPP
#define MTS_HPP

#if __cplusplus < 201703L && !defined(_MSVC_LANG)
#error "mts.hpp needs C++17. Earlier C++ can use mts.h."
#endif

#include "mts.h"

namespace mts {

// `MTS_OK`, and the `MTS_ERR_` codes.
enum class [[nodiscard]] Result : mts_result {
  ok = MTS_OK,
  null = MTS_ERR_NULL,
  misaligned = MTS_ERR_MISALIGNED,
  short_buffer = MTS_ERR_SHORT_BUFFER,
  wrong_length = MTS_ERR_WRONG_LENGTH,
  nan = MTS_ERR_NAN,
  negative = MTS_ERR_NEGATIVE,
  out_of_range = MTS_ERR_OUT_OF_RANGE,
  no_such_mode = MTS_ERR_NO_SUCH_MODE,
  all_forbidden = MTS_ERR_ALL_FORBIDDEN,
  malformed_tree = MTS_ERR_MALFORMED_TREE,
  arena_full = MTS_ERR_ARENA_FULL,
  mode_count = MTS_ERR_MODE_COUNT,
  nonzero_diagonal = MTS_ERR_NONZERO_DIAGONAL,
  free_round_trip = MTS_ERR_FREE_ROUND_TRIP,
  uncertifiable = MTS_ERR_UNCERTIFIABLE,
  unknown_policy = MTS_ERR_UNKNOWN_POLICY,
  plan_damaged = MTS_ERR_PLAN_DAMAGED,
  plan_version = MTS_ERR_PLAN_VERSION,
  snapshot_damaged = MTS_ERR_SNAPSHOT_DAMAGED,
  snapshot_version = MTS_ERR_SNAPSHOT_VERSION,
  snapshot_foreign = MTS_ERR_SNAPSHOT_FOREIGN,
  missing_part = MTS_ERR_MISSING_PART,
  plan_kind = MTS_ERR_PLAN_KIND,
  not_idle = MTS_ERR_NOT_IDLE,
  struct_size = MTS_ERR_STRUCT_SIZE,
  not_a_scheduler = MTS_ERR_NOT_A_SCHEDULER,
  no_certificate = MTS_ERR_NO_CERTIFICATE,
  no_leader = MTS_ERR_NO_LEADER,
  not_a_governor = MTS_ERR_NOT_A_GOVERNOR,
};

// One line that explains a result.
[[nodiscard]] inline const char *message(Result result) { return mts_message(static_cast<mts_result>(result)); }

// What a table is planned for.
enum class Policy : uint32_t {
  automatic = MTS_POLICY_AUTO,
  tuned = MTS_POLICY_TUNED,
  rhst = MTS_POLICY_RHST,
  work_function = MTS_POLICY_WORK_FUNCTION,
  hysteresis = MTS_POLICY_HYSTERESIS,
  greedy = MTS_POLICY_GREEDY,
  network = MTS_POLICY_NETWORK,
};

// What a tree is planned for.
enum class Construction : uint32_t {
  combiner = MTS_TREE_COMBINER,
  rhst = MTS_TREE_RHST,
  binary_hst = MTS_TREE_BINARY_HST,
  tuned = MTS_TREE_TUNED,
};

// What a group runs under `Construction::combiner`.
enum class Algorithm : uint32_t {
  combined = MTS_NODE_COMBINED,
  odd_exponent = MTS_NODE_ODD_EXPONENT,
  two_stable = MTS_NODE_TWO_STABLE,
  wcombined = MTS_NODE_WCOMBINED,
  softmin = MTS_NODE_SOFTMIN,
};

// Whose choice `Policy::automatic` is taking.
enum class Following : uint32_t {
  leader = MTS_FOLLOWING_LEADER,
  safe = MTS_FOLLOWING_SAFE,
};

// In place of a mode: none in particular.
inline constexpr uint16_t no_mode = MTS_NO_MODE;

namespace detail {
inline constexpr mts_config default_config = MTS_CONFIG_DEFAULT;
}

// The fields of `mts_config` that a scheduler's type does not settle, with the same defaults.
struct Config {
  // Give each device its own.
  uint64_t seed = detail::default_config.seed;
  uint16_t start_mode = detail::default_config.start_mode;
  Policy policy = Policy{detail::default_config.policy};
  float epsilon = detail::default_config.epsilon;
  float theta = detail::default_config.theta;
  mts_fault *fault = nullptr;
};

// An `mts_node`. A tree is an array of them: the root first, and parents before their children.
// `parent` is an index into that array.
class Node {
 public:
  // A placeholder, which `init` refuses. So a node that was left out cannot pass for a mode.
  constexpr Node() = default;

  static constexpr Node root(float distance, Algorithm algorithm = Algorithm::combined, float rho = 1) {
    return group(MTS_NONE, distance, algorithm, rho);
  }

  static constexpr Node group(uint32_t parent, float distance, Algorithm algorithm = Algorithm::combined,
                              float rho = 1) {
    return Node(MTS_GROUP_WITH(parent, distance, algorithm, rho));
  }

  static constexpr Node mode(uint32_t parent, float cost_ratio = 1) {
    mts_node node = MTS_MODE(parent);
    node.cost_ratio = cost_ratio;
    return Node(node);
  }

 private:
  template <size_t, size_t>
  friend class TreeScheduler;

  constexpr explicit Node(const mts_node &node) : node_(node) {}

  mts_node node_ = MTS_MODE(MTS_NONE);
};
static_assert(sizeof(Node) == sizeof(mts_node), "the library reads an array of Node as one of mts_node");

namespace detail {

// A parameter that takes an array of exactly `Length` elements. A plain reference to such an array would
// also take a shorter list in braces, and fill it up with zeros.
template <class Element, size_t Length>
struct Exactly {
  template <size_t Given>
  constexpr Exactly(Element (&array)[Given]) : Exactly(array, Shape<Given, sizeof array>()) {}

  // These match `std::array` without naming it.
  template <template <class, size_t> class Array, class Held, size_t Given>
  constexpr Exactly(Array<Held, Given> &array) : Exactly(array.data(), Shape<Given, sizeof array>()) {}
  template <template <class, size_t> class Array, class Held, size_t Given>
  constexpr Exactly(const Array<Held, Given> &array) : Exactly(array.data(), Shape<Given, sizeof array>()) {}

  Element *data;

 private:
  template <size_t Given, size_t Bytes>
  struct Shape {};

  template <size_t Given, size_t Bytes>
  constexpr Exactly(Element *first, Shape<Given, Bytes>) : data(first) {
    static_assert(Given == Length, "mts: the array has the wrong length");
    // A vector with room for `Given` elements may hold fewer.
    static_assert(Bytes == Given * sizeof(Element), "mts: this is neither a built-in array nor a std::array");
  }
};

// Points to the C type that has the same bytes.
template <class To, class From>
To *as(From *pointer) {
  return reinterpret_cast<To *>(pointer);
}

// What every scheduler below can do. Until an `init` succeeds, each call gives `Result::not_a_scheduler`.
// A static scheduler needs no constructor or destructor to run.
template <size_t Modes, size_t StorageBytes, size_t SnapshotBytes>
class Scheduler {
  static_assert(Modes >= 1 && Modes <= MTS_NO_MODE, "mts: a scheduler has 1 to 65,535 modes");

 public:
  static constexpr size_t modes = Modes;

  // Enough bytes for `save`.
  static constexpr size_t snapshot_bytes = SnapshotBytes;

  // Bit `i % 32` of word `i / 32` stands for mode `i`.
  using Mask = uint32_t[(Modes + 31) / 32];

  // What an `mts_task` holds besides the costs.
  struct StepOptions {
    const Mask *forbidden = nullptr;
    uint16_t advice = no_mode;
    // `MTS_TASK_LATE`
    bool late = false;
  };

  // The library's state points into itself. To move a scheduler, save and restore it.
  constexpr Scheduler() = default;
  Scheduler(const Scheduler &) = delete;
  Scheduler &operator=(const Scheduler &) = delete;

  // For C code that takes a scheduler.
  [[nodiscard]] mts_scheduler *handle() { return as<mts_scheduler>(storage_); }
  [[nodiscard]] const mts_scheduler *handle() const { return as<const mts_scheduler>(storage_); }

  Result step(Exactly<const float, Modes> cost, uint16_t &next) {
    return Result{mts_step(handle(), cost.data, Modes, &next)};
  }

  Result step_with(Exactly<const float, Modes> cost, const StepOptions &options, uint16_t &next) {
    mts_task task = MTS_TASK_DEFAULT;
    task.count = Modes;
    task.cost = cost.data;
    task.forbidden = as<const uint32_t>(options.forbidden);
    task.advice = options.advice;
    task.flags = options.late ? MTS_TASK_LATE : 0;
    return Result{mts_step_with(handle(), &task, &next)};
  }

  Result charge(uint16_t charged, float cost, uint16_t &next) {
    return Result{mts_charge(handle(), charged, cost, &next)};
  }

  Result request(uint16_t page, uint16_t &evict) { return Result{mts_request(handle(), page, &evict)}; }
  Result set_mode(uint16_t actual) { return Result{mts_set_mode(handle(), actual)}; }
  Result reset(uint16_t start_mode) { return Result{mts_reset(handle(), start_mode)}; }
  Result reseed(uint64_t seed) { return Result{mts_reseed(handle(), seed)}; }

  Result mode(uint16_t &current) const { return Result{mts_mode(handle(), &current)}; }
  Result absent_page(uint16_t &page) const { return Result{mts_absent_page(handle(), &page)}; }
  Result following(Following &whom) const { return Result{mts_following(handle(), as<uint32_t>(&whom))}; }

  Result probabilities(Exactly<float, Modes> probability) const {
    return Result{mts_probabilities(handle(), probability.data, Modes)};
  }

  Result certificate(float &ratio, float &additive) const {
    return Result{mts_certificate(handle(), &ratio, &additive)};
  }

  Result snapshot_size(size_t &size) const { return Result{mts_snapshot_size(handle(), &size)}; }

  Result save(void *buffer, size_t size, size_t &written) const {
    return Result{mts_save(handle(), buffer, size, &written)};
  }

  Result restore(const void *snapshot, size_t size) { return Result{mts_restore(handle(), snapshot, size)}; }
  Result migrate(const void *snapshot, size_t size) { return Result{mts_migrate(handle(), snapshot, size)}; }
  Result resume(const void *snapshot, size_t size) { return Result{mts_resume(handle(), snapshot, size)}; }

 private:
  friend struct Start;

  // The scheduler lives at the front, so no pointer to it is kept. Zeros are no scheduler.
  MTS_ALIGNED_STORAGE(storage_, StorageBytes) = {};
};

// Calls a C function that makes a scheduler. `inputs` are its arguments between the config and the output.
struct Start {
  template <class Owner, class Function, class... Inputs>
  static Result with(Owner &owner, Function function, const mts_config &config, Inputs... inputs) {
    mts_scheduler *made;
    return Result{function(&owner.storage_, sizeof owner.storage_, &config, inputs..., &made)};
  }
};

constexpr mts_config c_config(const Config &from, uint32_t modes = 0, const float *switch_cost = nullptr) {
  mts_config config = MTS_CONFIG_DEFAULT;
  config.modes = modes;
  config.seed = from.seed;
  config.switch_cost = switch_cost;
  config.fault = from.fault;
  config.policy = static_cast<uint32_t>(from.policy);
  config.start_mode = from.start_mode;
  config.epsilon = from.epsilon;
  config.theta = from.theta;
  return config;
}

}  // namespace detail

// Runs a plan that `mts export` wrote. It links no planner, and only the parts that the plan needs:
//
//   static mts::ExportedScheduler<PLAN_MODES, PLAN_STATE_WORDS> scheduler;
//   mts::Result result = scheduler.init(plan_load, config);
//
// The loader is no part of the type, because each file that includes the plan has a loader of its own.
template <size_t Modes, size_t StateWords>
class ExportedScheduler
    : public detail::Scheduler<Modes, MTS_LOAD_STORAGE_BYTES(StateWords), MTS_LOAD_SNAPSHOT_BYTES(StateWords)> {
 public:
  Result init(mts_result (&load)(void *, size_t, const mts_config *, mts_scheduler **), const Config &config) {
    return detail::Start::with(*this, load, detail::c_config(config));
  }
};

// Plans on the device for a table of switch costs: row = from, column = to.
template <size_t Modes>
class TableScheduler : public detail::Scheduler<Modes, MTS_STORAGE_BYTES(Modes), MTS_SNAPSHOT_BYTES(Modes)> {
 public:
  Result init(detail::Exactly<const float, Modes * Modes> switch_cost, const Config &config) {
    return detail::Start::with(*this, mts_init, detail::c_config(config, Modes, switch_cost.data));
  }

  Result init_auto(detail::Exactly<const float, Modes * Modes> switch_cost, const Config &config) {
    return detail::Start::with(*this, mts_init_auto, detail::c_config(config, Modes, switch_cost.data));
  }
};

// Plans on the device for a tree of `Nodes` nodes, of which `Modes` are modes. If the tree has another
// number of modes, steps give `Result::wrong_length`.
template <size_t Modes, size_t Nodes>
class TreeScheduler : public detail::Scheduler<Modes, MTS_TREE_STORAGE_BYTES(Nodes), MTS_SNAPSHOT_BYTES(Modes)> {
  static_assert(Modes < Nodes, "mts: a tree's nodes are its modes and at least a root");

 public:
  Result init(detail::Exactly<const Node, Nodes> nodes, Construction construction, const Config &config,
              float distance_ratio = 1) {
    return detail::Start::with(*this, mts_init_tree, detail::c_config(config), &nodes.data->node_, Nodes,
                               static_cast<uint32_t>(construction), distance_ratio);
  }
};

// The paper's weighted caching, for `request`: all of the pages fit but one.
template <size_t Pages>
class CacheScheduler : public detail::Scheduler<Pages, MTS_TREE_STORAGE_BYTES(Pages), MTS_SNAPSHOT_BYTES(Pages)> {
 public:
  Result init(detail::Exactly<const float, Pages> fetch_cost, const Config &config) {
    return detail::Start::with(*this, mts_init_cache, detail::c_config(config, Pages), fetch_cost.data);
  }
};

// RHST for points on a line, `spacing` apart.
template <size_t Points>
class LineScheduler : public detail::Scheduler<Points, MTS_TREE_STORAGE_BYTES(Points), MTS_SNAPSHOT_BYTES(Points)> {
 public:
  Result init(float spacing, const Config &config) {
    return detail::Start::with(*this, mts_init_line, detail::c_config(config, Points), spacing);
  }
};

}  // namespace mts

#endif  // MTS_HPP
