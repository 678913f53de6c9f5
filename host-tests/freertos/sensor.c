#include "sensor.h"

#include "board.h"

static const struct traffic *volatile pattern;
static volatile struct sample next;
static uint32_t left_in_burst, seed = 1;

static uint32_t cycles_to_next_sample(void)
{
    if (left_in_burst > 0 && left_in_burst < pattern->burst_samples.most) {
        left_in_burst--;
        return draw(&seed, pattern->gap_us) * CYCLES_PER_US;
    }
    left_in_burst = draw(&seed, pattern->burst_samples) - 1;
    return draw(&seed, pattern->lull_us) * CYCLES_PER_US;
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
    } while ((int32_t)(board_cycles() - next.arrival) >= 0);
    board_set_sensor_alarm(next.arrival);
    return latest;
}

uint32_t sensor_next_arrival(void)
{
    return next.arrival;
}
