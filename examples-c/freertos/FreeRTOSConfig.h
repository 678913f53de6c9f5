#ifndef FREERTOS_CONFIG_H
#define FREERTOS_CONFIG_H

#include "board.h"
#include "mts_freertos.h"

/* What the port needs. kernel.mk defines MTS_STOPWATCH_HZ and MTS_STOPWATCH_BITS for each core. */
#define configUSE_TICKLESS_IDLE 2
#define configUSE_IDLE_HOOK 1
#define configMINIMAL_STACK_SIZE 192
#define configMAX_SYSCALL_INTERRUPT_PRIORITY 0x40 /* in the top bits */

/* Optional: the port reports each idle period. */
void on_idle_period(const mts_freertos_period *period);
#define MTS_TRACE_IDLE(period) on_idle_period(period)

/* The rest is as in any project. */
#define configASSERT(condition) ((condition) ? (void)0 : board_fail("an assertion failed in " __FILE__ ": " #condition))
#define configCPU_CLOCK_HZ 25000000
#define configENABLE_MPU 0
#define configKERNEL_PROVIDED_STATIC_MEMORY 1
#define configMAX_PRIORITIES 5
#define configSUPPORT_DYNAMIC_ALLOCATION 0
#define configSUPPORT_STATIC_ALLOCATION 1
#define configTICK_RATE_HZ 1000
#define configTICK_TYPE_WIDTH_IN_BITS TICK_TYPE_WIDTH_32_BITS
#define configTIMER_QUEUE_LENGTH 4
#define configTIMER_TASK_PRIORITY 2
#define configTIMER_TASK_STACK_DEPTH 256
#define configUSE_PREEMPTION 1
#define configUSE_TICK_HOOK 0
#define configUSE_TIMERS 1

#define INCLUDE_vTaskSuspend 1
#define INCLUDE_xTaskDelayUntil 1

/* The Cortex-M0 port has these names already. */
#define vPortSVCHandler SVC_Handler
#define xPortPendSVHandler PendSV_Handler
#define xPortSysTickHandler SysTick_Handler

#endif
