/* What the examples print. */
#ifndef REPORT_H
#define REPORT_H

#include <mts.h>

/* Ends the program if a call failed. Firmware would handle each error instead. */
void check(mts_result result);

/* The titles of a table, and a row of it: a scheduler's cost beside the optimum and its certificate. */
void print_titles(const char *first);
void print_row(const char *name, const mts_scheduler *scheduler, double cost, double optimum);

#endif
