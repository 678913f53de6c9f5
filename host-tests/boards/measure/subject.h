/* What main.c measures. Each image links one subject, which is also linked alone for its size. So a
 * subject holds what a firmware would, and nothing of the harness. */
#ifndef SUBJECT_H
#define SUBJECT_H

#include "loads.h"
#include "mts.h"

mts_result subject_start(void);

/* `choice` comes in as the last step left it, and as 0 at first. */
mts_result subject_step(const struct period *period, uint16_t *choice);

#endif
