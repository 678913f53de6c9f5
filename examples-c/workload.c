#include "workload.h"

#include "csv.h"
#include "fail.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

struct workload workload_new(const char *const *names, size_t modes)
{
    struct workload workload = {.modes = modes};
    workload.switch_cost = resize(NULL, modes, modes * sizeof(float));
    workload.name = resize(NULL, modes, sizeof(char *));
    for (size_t mode = 0; mode < modes; mode++)
        workload.name[mode] = strcpy(resize(NULL, strlen(names[mode]) + 1, 1), names[mode]);
    return workload;
}

float *workload_add_step(struct workload *workload)
{
    if (workload->steps == workload->capacity) {
        workload->capacity = 2 * workload->steps + 64;
        workload->cost =
            resize(workload->cost, workload->capacity, workload->modes * sizeof(float));
    }
    return &workload->cost[workload->steps++ * workload->modes];
}

static void expect_name(const struct csv *csv, size_t column, const char *name)
{
    if (strcmp(csv->field[column], name) != 0)
        fail("%s:%zu: column %zu: expected the mode '%s', found '%s'", csv->path, csv->line,
             column + 1, name, csv->field[column]);
}

static struct workload read_switch_costs(const char *path)
{
    struct csv csv = csv_open(path);
    size_t modes = csv.columns - 1;
    if (modes == 0)
        fail("%s:%zu: expected a header such as from,slow,fast", path, csv.line);
    struct workload workload = workload_new((const char *const *)csv.field + 1, modes);

    for (size_t from = 0; from < modes; from++) {
        if (!csv_next(&csv))
            fail("%s: the row for '%s' is missing", path, workload.name[from]);
        expect_name(&csv, 0, workload.name[from]);
        for (size_t to = 0; to < modes; to++)
            workload.switch_cost[from * modes + to] = csv_number(&csv, to + 1);
    }
    if (csv_next(&csv))
        fail("%s:%zu: more rows than modes", path, csv.line);
    csv_close(&csv);
    return workload;
}

struct workload workload_read(const char *switch_path, const char *costs_path)
{
    struct workload workload = read_switch_costs(switch_path);
    struct csv csv = csv_open(costs_path);
    if (csv.columns != workload.modes)
        fail("%s:%zu: %zu columns, but %s has %zu modes", costs_path, csv.line, csv.columns,
             switch_path, workload.modes);
    for (size_t mode = 0; mode < workload.modes; mode++)
        expect_name(&csv, mode, workload.name[mode]);

    while (csv_next(&csv)) {
        float *cost = workload_add_step(&workload);
        bool any_allowed = false;
        for (size_t mode = 0; mode < workload.modes; mode++) {
            cost[mode] = csv_number(&csv, mode);
            any_allowed |= !isinf(cost[mode]);
        }
        if (!any_allowed)
            fail("%s:%zu: every mode is forbidden", costs_path, csv.line);
    }
    if (workload.steps == 0)
        fail("%s: no costs follow the header", costs_path);
    csv_close(&csv);
    return workload;
}

/* With `labelled`, each row starts with a mode's name. */
static void write_table(const struct workload *workload, const char *folder, const char *file_name,
                        const float *table, size_t rows, bool labelled)
{
    char *path = resize(NULL, strlen(folder) + strlen(file_name) + 2, 1);
    sprintf(path, "%s/%s", folder, file_name);
    FILE *file = fopen(path, "w");
    if (!file)
        fail("%s: %s", path, strerror(errno));

    size_t modes = workload->modes;
    fputs(labelled ? "from," : "", file);
    for (size_t mode = 0; mode < modes; mode++)
        fprintf(file, "%s%c", workload->name[mode], mode + 1 < modes ? ',' : '\n');
    for (size_t row = 0; row < rows; row++) {
        if (labelled)
            fprintf(file, "%s,", workload->name[row]);
        for (size_t mode = 0; mode < modes; mode++)
            fprintf(file, "%.9g%c", table[row * modes + mode], mode + 1 < modes ? ',' : '\n');
    }
    if (ferror(file) || fclose(file) != 0)
        fail("%s: %s", path, strerror(errno));
    free(path);
}

void workload_write(const struct workload *workload, const char *folder)
{
    write_table(workload, folder, "switch.csv", workload->switch_cost, workload->modes, true);
    write_table(workload, folder, "costs.csv", workload->cost, workload->steps, false);
}

double workload_optimum(const struct workload *workload)
{
    /* best[m] is the least cost of a schedule that has served the steps so far and ends in m. */
    size_t modes = workload->modes;
    double *best = resize(NULL, 2 * modes, sizeof(double)), *next = best + modes;
    for (size_t mode = 0; mode < modes; mode++)
        best[mode] = mode == 0 ? 0 : INFINITY;

    for (size_t step = 0; step < workload->steps; step++) {
        for (size_t to = 0; to < modes; to++) {
            double arrive = INFINITY;
            for (size_t from = 0; from < modes; from++)
                arrive = fmin(arrive, best[from] + workload->switch_cost[from * modes + to]);
            next[to] = arrive + workload->cost[step * modes + to];
        }
        memcpy(best, next, modes * sizeof(double));
    }

    double optimum = INFINITY;
    for (size_t mode = 0; mode < modes; mode++)
        optimum = fmin(optimum, best[mode]);
    free(best);
    return optimum;
}

void workload_free(struct workload *workload)
{
    for (size_t mode = 0; mode < workload->modes; mode++)
        free(workload->name[mode]);
    free(workload->name);
    free(workload->switch_cost);
    free(workload->cost);
}
