/* Counts the instructions and the stack of a single call. On the host, both read 0. */
#ifndef METER_H
#define METER_H

#include <stdint.h>

#include "mts.h"

struct reading {
    uint32_t instructions, stack_bytes;
};

/* Calibrates the meter, and fails unless it reads code of a known length and depth exactly. */
void meter_start(void);

/* From the first instruction of `call`, which must succeed, to its return. It may use up to
 * `stack_limit` bytes of stack. */
struct reading meter_read(mts_result (*call)(void), uint32_t stack_limit);

#endif
