/* Turns CPU load into costs, for an imaginary microcontroller with six clock speeds. */
#ifndef CPU_MODEL_H
#define CPU_MODEL_H

#include "workload.h"

/* Reads a load trace: the header `load_percent`, then a number from 0 to 100 on each line. */
struct workload cpu_workload(const char *load_path);

#endif
