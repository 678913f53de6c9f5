#include "sensor.h"

#include "board.h"

static const struct traffic *volatile pattern;
static volatile struct sample next;
static uint32_t left_in_burst;

static uint32_t draw(struct range range)
{
    static uint32_t seed = 1;
    seed = seed * 1664525 + 1013904223;
    return range.least + (seed >> 8) % (range.most - range.least + 1);
}

static uint32_t cycles_to_next_sample(void)
{
    if (left_in_burst > 0 && left_in_burst < pattern->burst_samples.most) {
        left_in_burst--;
        return draw(pattern->gap_us) * CYCLES_PER_US;
    }
    left_in_burst = draw(pattern->burst_samples) - 1;
    return draw(pattern->lull_us) * CYCLES_PER_US;
}

void sensor_start(const struct traffic *traffic)
{
    pattern = traffic;
    next.arrival = board_cycles() + cycles_to_next_sample();
    board_set_sensor_alarm(next.arrival);
}

void sensor_change(const struct traffic *traffic)
{
    pattern = traffic;
}

/* Samples keep to their own timetable, however late this is called. */
struct sample sensor_read(void)
{
    struct sample latest;
    do {
        latest = next;
        next.number++;
        next.arrival += cycles_to_next_sample();
    } while (next.arrival <= board_cycles());
    board_set_sensor_alarm(next.arrival);
    return latest;
}

uint32_t sensor_next_arrival(void)
{
    return next.arrival;
}
