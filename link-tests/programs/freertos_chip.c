/* The least firmware around the code of docs/freertos.md, on a chip whose stopwatch the port has. It is
 * linked, and never run. */
#include "FreeRTOS.h"
#include "task.h"

#include "hal-tick.c"
#include "sleep.c"
#include "start.c"

volatile uint32_t uwTick;

int main(void)
{
    if (start_governor(HAL_GetTick()))
        vTaskStartScheduler();
    return 1;
}
