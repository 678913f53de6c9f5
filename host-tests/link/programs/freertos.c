/* The least firmware with a stopwatch of its own, as the port's first release had it written. It is
 * linked, and never run. */
#include "FreeRTOS.h"
#include "task.h"

#include "mts_freertos.h"
#include "sleep_plan.h"

static volatile uint32_t counter, compare;

uint32_t mts_board_stopwatch(void)
{
    return counter;
}

void mts_board_set_wake_up(uint32_t from, uint32_t counts)
{
    compare = from + counts;
}

bool mts_board_sleep(uint32_t state)
{
    return state == 0;
}

void vApplicationIdleHook(void)
{
    mts_freertos_on_idle();
}

int main(void)
{
    static SLEEP_STORAGE(storage);
    mts_idle *governor;
    if (sleep_load(&storage, sizeof storage, 1, &governor) == MTS_OK) {
        mts_freertos_init(governor);
        vTaskStartScheduler();
    }
    return 1;
}
