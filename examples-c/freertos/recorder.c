#include "recorder.h"

#include <inttypes.h>

enum { CAPACITY = 16384 };

static mts_freertos_period rows[CAPACITY];
static size_t count;

void recorder_note(const mts_freertos_period *period)
{
    if (count < CAPACITY)
        rows[count++] = *period;
}

void recorder_write(FILE *file)
{
    fputs("idle_us,timer_us,latency_limit_us,locked\n", file);
    for (const mts_freertos_period *row = rows; row < rows + count; row++)
        fprintf(file, "%" PRIu32 ",%" PRIu32 ",%" PRIu32 ",%" PRIu32 "\n", row->idle_us, row->timer_us,
                row->latency_limit_us, row->locked);
}
