/* The least firmware around the code of docs/freertos.md, on a chip whose stopwatch the port has. It is
 * linked, and never run. */
#include "FreeRTOS.h"
#include "task.h"

#include <stdbool.h>

/* The manual's blocks are compiled as files of their own, so each must include what it needs. */
bool start_governor(uint64_t device_id);
uint32_t HAL_GetTick(void);

volatile uint32_t uwTick;

int main(void)
{
    if (start_governor(HAL_GetTick()))
        vTaskStartScheduler();
    return 1;
}
