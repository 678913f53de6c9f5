#include "samples.h"

#include "FreeRTOS.h"
#include "queue.h"

#include "check.h"
#include "sensor.h"
#include "timing.h"

static QueueHandle_t samples;
static uint32_t taken;

void samples_init(void)
{
    static StaticQueue_t queue;
    static struct sample queued[4];
    samples = xQueueCreateStatic(sizeof queued / sizeof *queued, sizeof *queued, (uint8_t *)queued, &queue);
}

void samples_on_interrupt(void)
{
    struct sample sample = sensor_read();
    BaseType_t woken = pdFALSE;
    check(xQueueSendFromISR(samples, &sample, &woken) == pdPASS, LOST_INTERRUPT);
    portYIELD_FROM_ISR(woken);
}

void samples_take(void)
{
    struct sample sample;
    xQueueReceive(samples, &sample, portMAX_DELAY);
    check(sample.number == taken, LOST_INTERRUPT);
    taken = sample.number + 1;
    check_clock();
}

uint32_t samples_taken(void)
{
    return taken;
}
