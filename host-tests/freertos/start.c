#include "start.h"

#include "board.h"
#include "check.h"
#include "mts_freertos.h"
#include "sleep_plan.h"
#include "timers/timer.h"

TaskHandle_t start_task(TaskFunction_t function, UBaseType_t priority)
{
    enum { TASKS = 4, STACK_WORDS = 512 };
    static StaticTask_t tasks[TASKS];
    static StackType_t stacks[TASKS][STACK_WORDS];
    static size_t started;
    size_t task = started++;
    return xTaskCreateStatic(function, "", STACK_WORDS, NULL, priority, stacks[task], &tasks[task]);
}

void run_kernel(void)
{
    static SLEEP_STORAGE(storage);
    mts_idle *governor;
    require(sleep_load(&storage, sizeof storage, 1, &governor) == MTS_OK, "the sleep plan was refused");
    board_init();
    timer_start();
    mts_freertos_init(governor);
    vTaskStartScheduler();
}

void vApplicationIdleHook(void)
{
#ifdef __ARM_FP
    /* An inexact result, such as the scheduler's calls have, raises the FPU's interrupt. */
    static uint32_t calls;
    if (++calls % 8 == 0) {
        volatile float third = 1;
        third /= 3;
    }
#endif
    mts_freertos_on_idle();
}

void vApplicationStackOverflowHook(TaskHandle_t task, char *name)
{
    (void)task, (void)name;
    require(false, "a task's stack overflowed");
}
