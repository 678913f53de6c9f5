#include "recorder.h"

#include <inttypes.h>

enum { CAPACITY = 16384 };

static struct row {
    uint32_t idle_us, timer_us;
} rows[CAPACITY];
static size_t count;

void recorder_note(const mts_freertos_period *period)
{
    if (count < CAPACITY)
        rows[count++] = (struct row){period->idle_us, period->timer_us};
}

void recorder_write(FILE *file)
{
    fputs("idle_us,timer_us\n", file);
    for (size_t i = 0; i < count; i++)
        fprintf(file, "%" PRIu32 ",%" PRIu32 "\n", rows[i].idle_us, rows[i].timer_us);
}
