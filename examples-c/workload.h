/* A scheduling problem, and the two files that hold one:
 *
 *     switch.csv           costs.csv
 *     from,slow,fast       slow,fast
 *     slow,0,5             1,4
 *     fast,3,0             inf,4        `inf` forbids a mode for that step
 */
#ifndef WORKLOAD_H
#define WORKLOAD_H

#include <stddef.h>

struct workload {
    size_t modes, steps;
    char **name;        /* [mode] */
    float *switch_cost; /* [from * modes + to] */
    float *cost;        /* [step * modes + mode] */
    size_t capacity;    /* of `cost`, in steps */
};

/* A workload with copies of the names, room for the switch costs, and no steps. */
struct workload workload_new(const char *const *names, size_t modes);

/* Adds a step, and returns its costs for the caller to fill in. */
float *workload_add_step(struct workload *workload);

struct workload workload_read(const char *switch_path, const char *costs_path);

/* Writes switch.csv and costs.csv into a folder that exists. */
void workload_write(const struct workload *workload, const char *folder);

/* The least that any schedule pays, from mode 0 and knowing the whole trace beforehand. */
double workload_optimum(const struct workload *workload);

void workload_free(struct workload *workload);

#endif
