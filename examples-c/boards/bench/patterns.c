#include "patterns.h"

#include "random.h"
#include "report.h"

#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Of the equidistant tables. */
enum { SWITCH_COST = 1000 };

static void independent(struct tasks *tasks, uint32_t limit)
{
    for (size_t mode = 0; mode < tasks->modes; mode++)
        tasks->cost[mode] = (float)random_below(&tasks->random, limit);
}

static void mild(struct tasks *tasks)
{
    independent(tasks, SWITCH_COST / 4);
}

static void harsh(struct tasks *tasks)
{
    independent(tasks, 2 * SWITCH_COST);
}

/* Each mode's cost takes a random walk between two walls, and never stands still. */
static void drift(struct tasks *tasks)
{
    enum { WALL = SWITCH_COST / 2, STRIDE = SWITCH_COST / 10 };
    if (tasks->step == 0)
        independent(tasks, WALL);
    for (size_t mode = 0; mode < tasks->modes; mode++) {
        int32_t cost = (int32_t)tasks->cost[mode];
        int32_t move = 1 + (int32_t)random_below(&tasks->random, STRIDE);
        if (random_below(&tasks->random, 2))
            move = -move;
        if (cost + move < 0 || cost + move > WALL)
            move = -move;
        tasks->cost[mode] = (float)(cost + move);
    }
}

static void scatter(struct tasks *tasks)
{
    tasks->charged = (uint16_t)random_below(&tasks->random, (uint32_t)tasks->modes);
    tasks->charge = (float)(1 + random_below(&tasks->random, SWITCH_COST / 2));
}

static void chase(struct tasks *tasks)
{
    scatter(tasks);
    tasks->charged = tasks->mode;
}

/* The recorded CPU load, on an imaginary chip with a slow and a fast core, of five speeds each.
 * A period costs its power, and a penalty for the demand that it leaves unserved. */
static void load(struct tasks *tasks)
{
    static const float percent[] = {
#include "load.inc"
    };
    static const int16_t capacity[] = {200, 260, 320, 380, 440, 480, 610, 740, 870, 1000};
    static const int16_t power[] = {40, 60, 85, 115, 150, 200, 290, 400, 530, 700};
    enum { PENALTY = 4, JITTER = 20 };
    require(tasks->modes == COUNT(power), "the load is for the biglittle table");
    /* The recording often sits at 100%, where costs would not vary without the jitter. */
    int32_t demand = 10 * (int32_t)percent[tasks->step % COUNT(percent)] -
                     (int32_t)random_below(&tasks->random, JITTER);
    for (size_t mode = 0; mode < tasks->modes; mode++) {
        int32_t unserved = demand > capacity[mode] ? demand - capacity[mode] : 0;
        tasks->cost[mode] = (float)(power[mode] + PENALTY * unserved);
    }
}

#ifdef WITH_TRACE
static void trace(struct tasks *tasks)
{
    static const float costs[] = {
#include "trace.inc"
    };
    for (size_t mode = 0; mode < tasks->modes; mode++)
        tasks->cost[mode] = costs[(tasks->step * tasks->modes + mode) % COUNT(costs)];
}
#endif

static const struct pattern patterns[] = {
    {"mild", mild, false},      {"drift", drift, false}, {"harsh", harsh, false},
    {"scatter", scatter, true}, {"chase", chase, true},  {"load", load, false},
#ifdef WITH_TRACE
    {"trace", trace, false},
#endif
};

const struct pattern *pattern_named(const char *name)
{
    size_t index = 0;
    while (strcmp(patterns[index].name, name) != 0)
        require(++index < COUNT(patterns), "there is no such pattern");
    return &patterns[index];
}
