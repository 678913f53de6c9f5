/* Every macro of mts.h, in each place where a program may use it. This is compiled as C and as C++. */
#include <mts.h>

#include <mts.h>

enum { MODES = 4 };

MTS_STORAGE(for_table, MODES);
MTS_TREE_STORAGE(for_tree, 3 + 4);
MTS_LOAD_STORAGE(for_plan, 40u);
MTS_IDLE_STORAGE(for_idle, 20);
MTS_SIGNAL_STORAGE(for_signal, sizeof(int));
MTS_ALIGNED_STORAGE(for_bytes, 100);
unsigned char snapshots[MTS_SNAPSHOT_BYTES(MODES) + MTS_LOAD_SNAPSHOT_BYTES(40)];

struct device {
    MTS_STORAGE(storage, 2);
    mts_config config;
};
struct device one_device = {{0}, MTS_CONFIG_DEFAULT};

mts_task static_task = MTS_TASK_DEFAULT;
mts_signal_reading static_reading = MTS_SIGNAL_READING_DEFAULT;
mts_node static_nodes[] = {
    MTS_GROUP(MTS_NONE, 5), MTS_GROUP(0, 0.1), MTS_GROUP_WITH(0u, 2.0f, MTS_NODE_TWO_STABLE, 0.6), MTS_MODE(1 + 1),
};

size_t bytes_for(int count);
size_t bytes_for(int count)
{
    return MTS_STORAGE_BYTES(count) + MTS_TREE_STORAGE_BYTES(count) + MTS_LOAD_STORAGE_BYTES(count) +
           MTS_SNAPSHOT_BYTES(count) + MTS_LOAD_SNAPSHOT_BYTES(count);
}

mts_result from_variables(int parent, size_t index, int distance, int algorithm, double rho, mts_scheduler **made);
mts_result from_variables(int parent, size_t index, int distance, int algorithm, double rho, mts_scheduler **made)
{
    static MTS_TREE_STORAGE(storage, 4);
    static const mts_config config = MTS_CONFIG_DEFAULT;
    const mts_node nodes[] = {
        MTS_GROUP(MTS_NONE, distance), MTS_GROUP_WITH(parent, distance, algorithm, rho), MTS_MODE(parent), MTS_MODE(index),
    };
    return mts_init_tree(&storage, sizeof storage, &config, nodes, 4, MTS_TREE_COMBINER, 1, made);
}

#ifndef __cplusplus
void assign(mts_node *node, mts_task *task);
void assign(mts_node *node, mts_task *task)
{
    *node = (mts_node)MTS_MODE(0);
    *task = (mts_task)MTS_TASK_DEFAULT;
}
#elif __cplusplus >= 201103L
enum class Speed { slow, fast, count };
MTS_STORAGE(for_speeds, Speed::count);

template <size_t Modes> struct Owner {
    MTS_STORAGE(storage, Modes) = {};
    mts_config config = MTS_CONFIG_DEFAULT;
};
Owner<MTS_LOAD_STORAGE_BYTES(1) / 100> owner;

constexpr mts_config constant_config = MTS_CONFIG_DEFAULT;
constexpr mts_node constant_nodes[] = {MTS_GROUP(MTS_NONE, 5), mts_node MTS_MODE(0)};
static_assert(constant_config.size == sizeof(mts_config) && constant_nodes[0].parent == MTS_NONE, "constants");
#endif
