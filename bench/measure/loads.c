#include "loads.h"

#include "random.h"
#include "report.h"

#include <string.h>

static void draw_costs(struct load *load, uint32_t limit)
{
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

load_generator *load_named(const char *name)
{
    static const struct {
        const char *name;
        load_generator *next;
    } loads[] = {{"mild", mild}, {"harsh", harsh}};
    size_t index = 0;
    while (strcmp(loads[index].name, name) != 0)
        require(++index < sizeof loads / sizeof *loads, "there is no such load");
    return loads[index].next;
}
