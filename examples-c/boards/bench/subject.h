/* What step.c measures. An image links either ready_made.c or plain_c.c. */
#ifndef SUBJECT_H
#define SUBJECT_H

#include "mts.h"
#include "patterns.h"

/* The subject owns this. It reads each task from it, and leaves its choice in `mode`. */
extern struct tasks tasks;

/* The bytes of its state, and of its plan or table. */
extern const uint32_t subject_ram, subject_constants;

void subject_start(void);
mts_result subject_step(void);
mts_result subject_charge(void);

#endif
