/* What both programs do to start the kernel, with the governor in its idle task. */
#ifndef START_H
#define START_H

#include "FreeRTOS.h"
#include "task.h"

TaskHandle_t start_task(TaskFunction_t function, UBaseType_t priority);

/* Starts the board, the governor and the scheduler. It does not return. */
void run_kernel(void);

#endif
