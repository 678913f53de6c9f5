/* The sensor's driver. It queues each sample for a task, and checks that none is lost. */
#ifndef SAMPLES_H
#define SAMPLES_H

#include <stdint.h>

void samples_init(void);

/* For the sensor's interrupt handler. */
void samples_on_interrupt(void);

/* For one task: waits for the next sample. */
void samples_take(void);

uint32_t samples_taken(void);

#endif
