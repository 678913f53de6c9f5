#include "speed.h"

#include "FreeRTOS.h"
#include "timers.h"

#include "board.h"
#include "clock_governor.h"

static TimerHandle_t timer;
static volatile uint16_t mode;

/* The idle task adds to this with the scheduler suspended, so the timer's task needs no lock. While
 * every state is ruled out there are no idle periods, and the processor counts as busy. */
static volatile uint32_t idle_us_this_period;

void speed_note_idle(uint32_t idle_us)
{
    idle_us_this_period += idle_us;
}

static void govern(TimerHandle_t unused)
{
    (void)unused;
    uint32_t idle_us = idle_us_this_period;
    idle_us_this_period = 0;
    /* Firmware would set its clock to this mode. The tick comes from the stopwatch, and is not affected. */
    mode = clock_governor_step(idle_us < CLOCK_PERIOD_US ? CLOCK_PERIOD_US - idle_us : 0);
}

bool speed_init(void)
{
    static StaticTimer_t storage;
    timer = xTimerCreateStatic("clock", pdMS_TO_TICKS(CLOCK_PERIOD_US / 1000), pdTRUE, NULL, govern, &storage);
    return clock_governor_start(1) == MTS_OK;
}

void speed_start(void)
{
    idle_us_this_period = 0;
    xTimerStart(timer, portMAX_DELAY);
}

void speed_stop(void)
{
    xTimerStop(timer, portMAX_DELAY);
}

uint32_t speed_mhz(void)
{
    return clock_governor_mhz(mode);
}

void speed_work(uint32_t kilocycles)
{
    enum { SLICE = 100 }; /* so that a change of speed soon tells */
    for (uint32_t done = 0; done < kilocycles; done += SLICE)
        board_spin(SLICE * 1000 / speed_mhz());
}
