#include "baselines.h"

void hysteresis_start(struct baseline *self)
{
    self->mode = 0;
    for (size_t mode = 0; mode < self->modes; mode++)
        self->state[mode] = 0;
}

/* Switches once another mode would have saved more than the switch costs. */
void hysteresis_step(struct baseline *self, const number *cost)
{
    const size_t modes = self->modes, here = self->mode;
    const number *distance = self->switch_cost + here * modes, paying = cost[here];
    number *saved = self->state, best_margin = 0;
    size_t best = here;
    for (size_t mode = 0; mode < modes; mode++) {
        number sum = saved[mode] + paying - cost[mode];
        saved[mode] = sum = sum > 0 ? sum : 0;
        if (sum - distance[mode] > best_margin) {
            best_margin = sum - distance[mode];
            best = mode;
        }
    }
    if (best != here)
        hysteresis_start(self);
    self->mode = best;
}

void work_function_start(struct baseline *self)
{
    self->mode = 0;
    for (size_t mode = 0; mode < self->modes; mode++)
        self->state[mode] = self->switch_cost[mode];
}

/* A mode's work is the least cost of any schedule that ends in it. It is kept relative to the
 * chosen mode's, or it would grow until it swallowed the costs. */
void work_function_step(struct baseline *self, const number *cost)
{
    const size_t modes = self->modes, here = self->mode;
    const number *distance = self->switch_cost + here * modes;
    number *work = self->state, *served = work + modes, best_total = work[here] + cost[here];
    size_t best = here;
    for (size_t mode = 0; mode < modes; mode++) {
        served[mode] = work[mode] + cost[mode];
        if (served[mode] + distance[mode] < best_total) {
            best_total = served[mode] + distance[mode];
            best = mode;
        }
    }
    const number origin = served[best];
    for (size_t to = 0; to < modes; to++) {
        number least = served[to];
        for (size_t from = 0; from < modes; from++) {
            number through = served[from] + self->switch_cost[to * modes + from];
            if (through < least)
                least = through;
        }
        work[to] = least - origin;
    }
    self->mode = best;
}
