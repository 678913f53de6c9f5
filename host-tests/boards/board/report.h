/* Output and checks without printf, which would not leave a small board much room. */
#ifndef REPORT_H
#define REPORT_H

#include <stdbool.h>
#include <stdint.h>

#include "mts.h"

/* Prints a space, and then the number. */
void print_number(uint32_t number);

/* Each prints the reason and ends the program with a failure, unless all is well. */
void require(bool condition, const char *reason);
void require_ok(mts_result result);

#endif
