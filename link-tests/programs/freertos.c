/* The least firmware around the code of docs/freertos.md. It is linked, and never run. */
#include "FreeRTOS.h"
#include "task.h"

#include "start.c"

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

int main(void)
{
    if (start_governor(1) == MTS_OK)
        vTaskStartScheduler();
    return 1;
}
