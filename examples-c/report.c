#include "report.h"

#include <stdio.h>
#include <stdlib.h>

void check(mts_result result)
{
    if (result != MTS_OK) {
        fprintf(stderr, "mts: %s\n", mts_message(result));
        exit(EXIT_FAILURE);
    }
}

void print_titles(const char *first)
{
    printf("%-13s %8s %8s %6s  %s\n", first, "cost", "optimum", "ratio", "certificate");
}

void print_row(const char *name, const mts_scheduler *scheduler, double cost, double optimum)
{
    float ratio, additive;
    check(mts_certificate(scheduler, &ratio, &additive));
    printf("%-13s %8.0f %8.0f %6.3f  %6.3f x optimum + %g\n", name, cost, optimum, cost / optimum, ratio, additive);
}
