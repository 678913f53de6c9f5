/* Storage is aligned wherever it is declared, and a buffer that is not aligned is refused. */
#include <mts.h>

static struct after_a_byte {
    char byte;
    MTS_STORAGE(storage, 3);
} memory;

typedef char storage_is_aligned[offsetof(struct after_a_byte, storage) % 8 == 0 ? 1 : -1];

int main(void)
{
    static const float switch_cost[2 * 2] = {0, 1, 1, 0};
    mts_config config = MTS_CONFIG_DEFAULT;
    config.modes = 2;
    config.switch_cost = switch_cost;

    for (size_t offset = 0; offset <= 8; offset++) {
        mts_scheduler *scheduler;
        mts_result result = mts_init((char *)memory.storage + offset, sizeof memory.storage - offset,
                                     &config, &scheduler);
        if (result != (offset % 8 == 0 ? MTS_OK : MTS_ERR_MISALIGNED))
            return 1;
    }
    return 0;
}
