// Pins the layout of each public struct, and writes what the header's macros give to stdout.

#include <stdio.h>

#include "mts.h"

#define POINTER sizeof(void *)
#define FIELD(type, field, offset, bytes)                                                   \
  _Static_assert(offsetof(type, field) == (offset) && sizeof(((type *)0)->field) == (bytes), \
                 #type "." #field " has moved")

FIELD(mts_fault, from, 0, 4);
FIELD(mts_fault, to, 4, 4);
FIELD(mts_fault, node, 8, 4);
_Static_assert(sizeof(mts_fault) == 12, "mts_fault has no size field, so it cannot grow");

FIELD(mts_node, parent, 0, 4);
FIELD(mts_node, kind, 4, 4);
FIELD(mts_node, distance, 8, 4);
FIELD(mts_node, variant, 12, 4);
FIELD(mts_node, cost_ratio, 16, 4);
_Static_assert(sizeof(mts_node) == 20, "mts_node has no size field, so it cannot grow");

FIELD(mts_config, size, 0, 4);
FIELD(mts_config, modes, 4, 4);
FIELD(mts_config, seed, 8, 8);
FIELD(mts_config, switch_cost, 16, POINTER);
FIELD(mts_config, fault, 16 + POINTER, POINTER);
FIELD(mts_config, policy, 16 + 2 * POINTER, 4);
FIELD(mts_config, start_mode, 20 + 2 * POINTER, 4);
FIELD(mts_config, epsilon, 24 + 2 * POINTER, 4);
FIELD(mts_config, theta, 28 + 2 * POINTER, 4);
_Static_assert(sizeof(mts_config) == 32 + 2 * POINTER, "a larger struct must accept this size too");

FIELD(mts_task, size, 0, 4);
FIELD(mts_task, count, 4, 4);
FIELD(mts_task, cost, 8, POINTER);
FIELD(mts_task, forbidden, 8 + POINTER, POINTER);
FIELD(mts_task, advice, 8 + 2 * POINTER, 4);
FIELD(mts_task, flags, 12 + 2 * POINTER, 4);
_Static_assert(sizeof(mts_task) == 16 + 2 * POINTER, "a larger struct must accept this size too");

FIELD(mts_idle_choice, state, 0, 4);
FIELD(mts_idle_choice, until_us, 4, 4);
FIELD(mts_idle_choice, exit_us, 8, 4);
_Static_assert(sizeof(mts_idle_choice) == 12, "mts_idle_choice has no size field, so it cannot grow");

FIELD(mts_signal_reading, size, 0, 4);
FIELD(mts_signal_reading, signal, 4, 4);
FIELD(mts_signal_reading, forbidden, 8, 4);
FIELD(mts_signal_reading, advice, 12, 4);
_Static_assert(sizeof(mts_signal_reading) == 16, "a larger struct must accept this size too");

_Static_assert(sizeof(mts_result) == 4, "a result is 32 bits");
_Static_assert(_Generic(MTS_NONE, uint32_t: 1, default: 0), "MTS_NONE has the type of its fields");

// Each size is a sum, which shows a macro that fails to bracket its argument.
static MTS_STORAGE(for_table, 3 + 4);
static MTS_TREE_STORAGE(for_tree, 3 + 4);
static MTS_LOAD_STORAGE(for_plan, 3 + 4);

static const struct {
  mts_config config;
  mts_task task;
  mts_signal_reading reading;
  mts_node nodes[3];
  size_t bytes[3];
  size_t declared[3];
} macros = {
    MTS_CONFIG_DEFAULT,
    MTS_TASK_DEFAULT,
    MTS_SIGNAL_READING_DEFAULT,
    {MTS_GROUP(MTS_NONE, 2.5f), MTS_MODE(3), MTS_GROUP_WITH(1, 2.0f, MTS_NODE_WCOMBINED, 0.5f)},
    {MTS_STORAGE_BYTES(3 + 4), MTS_TREE_STORAGE_BYTES(3 + 4), MTS_LOAD_STORAGE_BYTES(3 + 4)},
    {sizeof for_table, sizeof for_tree, sizeof for_plan},
};

int main(void) { return fwrite(&macros, sizeof macros, 1, stdout) == 1 ? 0 : 1; }
