/* Prices each idle period by the chip's table: as it was spent, as the residency rule would have
 * spent it, and at best. */
#ifndef ENERGY_H
#define ENERGY_H

#include "mts_freertos.h"

void energy_note_sleep(uint32_t state);
void energy_note_awake(void);
void energy_note_period(const mts_freertos_period *period);
void energy_report(void);

#endif
