#include "loads.h"

#include "random.h"
#include "report.h"

#include <string.h>

static void draw_costs(struct load *load, uint32_t limit)
{
    require(load->modes <= MAX_MODES, "there are too many modes");
    for (uint32_t mode = 0; mode < load->modes; mode++)
        load->period.cost[mode] = (float)random_below(&load->random, limit);
}

static void mild(struct load *load)
{
    draw_costs(load, 250);
}

static void harsh(struct load *load)
{
    draw_costs(load, 2000);
}

/* The one cost of an elementary task. */
static void single(struct load *load)
{
    load->period.cost[0] = (float)random_below(&load->random, 250);
}

/* The next timer is from a quarter of a millisecond to a quarter of a second away. In a burst an
 * interrupt comes within 600 microseconds, and in a lull one period in four is cut short. */
static void sleeps(struct load *load)
{
    uint32_t *random = &load->random;
    if (random_below(random, 16) == 0)
        load->bursting = !load->bursting;
    uint32_t timer_us = 256 + random_below(random, 256);
    timer_us <<= random_below(random, 10);
    uint32_t idle_us = timer_us;
    if (load->bursting)
        idle_us = 20 + random_below(random, 580);
    else if (random_below(random, 4) == 0)
        idle_us = timer_us * random_below(random, 256) / 256;
    load->period.timer_us = timer_us;
    load->period.idle_us = idle_us < timer_us ? idle_us : timer_us;
}

/* A load in percent, which wavers by 16 points and jumps to a new level about every 30 periods. */
static void demand(struct load *load)
{
    if (random_below(&load->random, 30) == 0)
        load->level = random_below(&load->random, 85);
    load->period.signal = (int32_t)(load->level + random_below(&load->random, 17));
}

load_generator *load_named(const char *name)
{
    static const struct {
        const char *name;
        load_generator *next;
    } loads[] = {{"mild", mild}, {"harsh", harsh}, {"single", single}, {"sleeps", sleeps}, {"demand", demand}};
    size_t index = 0;
    while (strcmp(loads[index].name, name) != 0)
        require(++index < sizeof loads / sizeof *loads, "there is no such load");
    return loads[index].next;
}
