/* A sensor node on FreeRTOS. The idle governor chooses each sleep, and the signal governor the clock speed.
 *
 * A sensor interrupts in bursts, and a task runs ten times a second. The kernel knows when the task is
 * due but not when the sensor is, so the governor must learn how long the chip really stays idle.
 *
 * usage: image IDLE.csv      It records its idle periods in that file.
 */
#include "FreeRTOS.h"
#include "task.h"

#include "board.h"
#include "mts_freertos.h"
#include "recorder.h"
#include "sleep.h"
#include "speed.h"
#include "stopwatch.h"

/* From: mts idle export states.csv --instruction-energy 0.288nJ --processor m0 --prefix sleep --c sleep_plan.h */
#include "sleep_plan.h"

#include <inttypes.h>
#include <stdlib.h>

enum { PERIOD_MS = 100, PERIODS_A_SCENE = 100, STACK_WORDS = 512 };

static TaskHandle_t sampling_task;
static FILE *idle_csv;

/* ---- The idle governor. These two functions are all that it needs from the application. ---- */

static bool start_governor(uint64_t device_id)
{
    static SLEEP_STORAGE(storage);
    mts_idle *governor;
    stopwatch_start();
    return sleep_load(&storage, sizeof storage, device_id, &governor) == MTS_OK && mts_freertos_init(governor);
}

void vApplicationIdleHook(void)
{
    mts_freertos_on_idle();
}

/* FreeRTOSConfig.h makes this the port's MTS_TRACE_IDLE. */
void on_idle_period(const mts_freertos_period *period)
{
    recorder_note(period);
    speed_note_idle(period->idle_us);
}

/* ---- The sensor sends bursts of 80 samples, about a millisecond apart, with lulls between them. ---- */

void on_sensor_interrupt(void)
{
    static uint32_t samples;
    uint32_t gap_us = ++samples % 80 == 0 ? 730000 : 600 + samples * 337 % 800;
    board_set_sensor_alarm(board_cycles() + gap_us * CYCLES_PER_US);

    BaseType_t woken = pdFALSE;
    vTaskNotifyGiveFromISR(sampling_task, &woken);
    portYIELD_FROM_ISR(woken);
}

static void take_samples(void *unused)
{
    (void)unused;
    board_set_sensor_alarm(board_cycles());
    for (;;) {
        ulTaskNotifyTake(pdFALSE, portMAX_DELAY);
        board_spin(20);
    }
}

/* ---- The periodic task ---- */

/* Works for ten seconds at a rate that would just fill a clock of `demand_mhz`, and prints a row. */
static void play(const char *scene, uint32_t demand_mhz)
{
    TickType_t due = xTaskGetTickCount();
    for (int period = 0; period < PERIODS_A_SCENE; period++) {
        speed_work(demand_mhz * PERIOD_MS);
        xTaskDelayUntil(&due, pdMS_TO_TICKS(PERIOD_MS));
    }
    printf("%-20s", scene);
    for (uint32_t state = 0; state < SLEEP_STATES; state++)
        printf("%9" PRIu32, sleep_take_count(state));
    printf("%7" PRIu32 " MHz\n", speed_mhz());
}

static void control(void *unused)
{
    (void)unused;
    printf("How often each state was entered in ten seconds, and the clock speed at the end:\n%-20s", "");
    for (uint32_t state = 0; state < SLEEP_STATES; state++)
        printf("%9s", sleep_state_names[state]);
    printf("%11s\n", "clock");

    speed_start();
    play("no constraints", 0);

    /* A driver locks the states that would stop its peripheral. */
    mts_freertos_lock(1u << SLEEP_STATE_STANDBY);
    play("standby locked", 0);
    mts_freertos_unlock(1u << SLEEP_STATE_STANDBY);

    /* Or it says how soon it must be served, which rules out the states that are slow to leave. */
    static mts_freertos_limit limit;
    mts_freertos_limit_latency(&limit, 50);
    play("wake within 50 us", 0);
    mts_freertos_limit_latency(&limit, MTS_NEVER);

    /* The signal governor sees the processor's idle time shrink and grow. */
    play("60 MHz of work", 60);
    play("no work again", 0);

    recorder_write(idle_csv);
    exit(EXIT_SUCCESS);
}

int main(int argc, char **argv)
{
    /* newlib cannot allocate from a task, so the buffers are set up here. */
    static char output_buffer[BUFSIZ], csv_buffer[BUFSIZ];
    idle_csv = argc == 2 ? fopen(argv[1], "w") : NULL;
    if (idle_csv == NULL)
        board_fail("name a file that can be created, for the idle periods");
    setvbuf(idle_csv, csv_buffer, _IOFBF, sizeof csv_buffer);
    setvbuf(stdout, output_buffer, _IOLBF, sizeof output_buffer);

    board_init();
    if (!start_governor(1) || !speed_init())
        board_fail("a governor did not start");

    static StaticTask_t tasks[2];
    static StackType_t stacks[2][STACK_WORDS];
    xTaskCreateStatic(control, "control", STACK_WORDS, NULL, 1, stacks[0], &tasks[0]);
    sampling_task = xTaskCreateStatic(take_samples, "samples", STACK_WORDS, NULL, 3, stacks[1], &tasks[1]);
    vTaskStartScheduler();
}
