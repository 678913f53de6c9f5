/* The example's configuration, and what the checks add to it. */
#ifndef RIG_FREERTOS_CONFIG_H
#define RIG_FREERTOS_CONFIG_H

#include "../../examples-c/freertos/FreeRTOSConfig.h"

/* The tick count wraps after 5 s, and the application can meddle just before a sleep. */
#define configINITIAL_TICK_COUNT ((TickType_t)-5000)
uint32_t before_sleep(uint32_t ticks);
#define configPRE_SUPPRESS_TICKS_AND_SLEEP_PROCESSING(ticks) ((ticks) = before_sleep(ticks))
void on_scheduler_start(void);
#define traceSTARTING_SCHEDULER(idle_tasks) on_scheduler_start()

#define configCHECK_FOR_STACK_OVERFLOW 2
#define INCLUDE_uxTaskGetStackHighWaterMark 1
#define INCLUDE_xTaskGetIdleTaskHandle 1

#endif
