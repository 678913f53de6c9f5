/* A sensor node on FreeRTOS: a periodic task, and a sensor that interrupts in bursts and lulls.
 *
 * usage: image STATES.csv IDLE.csv FAULT      reads the first, and records its idle periods in the second
 */
#include "FreeRTOS.h"
#include "queue.h"
#include "task.h"

#include "board.h"
#include "check.h"
#include "chip.h"
#include "energy.h"
#include "mts_freertos.h"
#include "recorder.h"
#include "sensor.h"
#include "sleep_plan.h"
#include "speed.h"

#include <inttypes.h>

enum {
    PERIOD_MS = 100,
    CONTROL_WORK_US = 200,
    SAMPLE_WORK_US = 20,
    DEADLINE_US = 140,       /* for a task to start; less than it takes to wake from the deep states */
    CLOCK_TOLERANCE_US = 50, /* a count of the slowest stopwatch, and the tick's handler */
    SLEEPS_PER_DOORBELL = 50,
};

static const struct traffic bursts = {{20, 120}, {600, 1400}, {100000, 1200000}};
static const struct traffic stream = {{20, 60}, {135, 145}, {100000, 600000}}; /* too quick for the deep states */
static const struct traffic silence = {{1, 1}, {0, 0}, {8000000, 8000000}};

static const struct phase {
    uint32_t periods; /* of the control task. With none, it waits for the sensor, and no timer is set. */
    const struct traffic *traffic;
    uint32_t latency_limit_us, locked;
    uint32_t demand_mhz; /* of the task that computes in the background */
} phases[] = {
    {300, &bursts, MTS_NEVER, 0, 0},
    {30, &bursts, 200, 0, 0},
    {30, &stream, 50, 0, 0},
    {30, &bursts, MTS_NEVER, 1 << STANDBY, 0},
    {30, &bursts, 500, 1 << DOZE | 1 << STANDBY, 0},
    {2, &bursts, MTS_NEVER, (1 << STATES) - 1, 0},
    {0, &silence, MTS_NEVER, 0, 0},
    {40, &silence, MTS_NEVER, 0, 60},
    {150, &bursts, MTS_NEVER, 0, 0},
};

static const struct phase *volatile phase = phases;
static TaskHandle_t control_task, doorbell_task, background_task;
static QueueHandle_t samples;
static FILE *idle_csv;
static uint32_t first_tick_cycles, doorbell_cycles, samples_taken, latest_start_us, top_mhz;

/* ---- Checks, against the board's true clock ---- */

static uint32_t cycles_at(TickType_t tick)
{
    return first_tick_cycles + (tick - configINITIAL_TICK_COUNT) * (configCPU_CLOCK_HZ / configTICK_RATE_HZ);
}

static int32_t microseconds_since(uint32_t cycles)
{
    return (int32_t)(board_cycles() - cycles) / CYCLES_PER_US;
}

static void check_clock(void)
{
    taskENTER_CRITICAL();
    TickType_t now = xTaskGetTickCount();
    int32_t into_tick_us = microseconds_since(cycles_at(now));
    taskEXIT_CRITICAL();
    check(into_tick_us >= -CLOCK_TOLERANCE_US && into_tick_us < 1000000 / configTICK_RATE_HZ + CLOCK_TOLERANCE_US,
          DRIFTING_CLOCK);
}

/* ---- The hooks of the kernel, the port and the board ---- */

void on_scheduler_start(void)
{
    first_tick_cycles = board_cycles();
}

void vApplicationIdleHook(void)
{
    mts_freertos_on_idle();
}

void on_idle_period(const mts_freertos_period *period)
{
    energy_note_period(period);
    recorder_note(period);
    speed_note_idle(period->idle_us);
}

void on_sleep(uint32_t state)
{
    check(!(phase->locked >> state & 1) && chip_states[state].exit_us <= phase->latency_limit_us, FORBIDDEN_STATE);
    energy_note_sleep(state);
}

void vApplicationStackOverflowHook(TaskHandle_t task, char *name)
{
    (void)task, (void)name;
    require(false, "a task's stack overflowed");
}

/* ---- The doorbell rings when the kernel has decided to sleep, so the port must call the sleep off ---- */

void before_sleep(void)
{
    static uint32_t sleeps;
    if (++sleeps % SLEEPS_PER_DOORBELL == 0) {
        doorbell_cycles = board_cycles();
        board_ring_doorbell();
    }
}

void on_doorbell_interrupt(void)
{
    BaseType_t woken = pdFALSE;
    vTaskNotifyGiveFromISR(doorbell_task, &woken);
    portYIELD_FROM_ISR(woken);
}

static void answer_doorbell(void *unused)
{
    (void)unused;
    for (;;) {
        ulTaskNotifyTake(pdTRUE, portMAX_DELAY);
        check(microseconds_since(doorbell_cycles) <= DEADLINE_US, MISSED_DEADLINE);
    }
}

/* ---- The sensor's driver ---- */

void on_sensor_interrupt(void)
{
    struct sample sample = sensor_read();
    BaseType_t woken = pdFALSE;
    check(xQueueSendFromISR(samples, &sample, &woken) == pdPASS, LOST_INTERRUPT);
    portYIELD_FROM_ISR(woken);
}

static void take_samples(void *unused)
{
    (void)unused;
    for (;;) {
        struct sample sample;
        xQueueReceive(samples, &sample, portMAX_DELAY);
        check(sample.number == samples_taken, LOST_INTERRUPT);
        samples_taken = sample.number + 1;
        check_clock();
        board_spin(SAMPLE_WORK_US);
        xTaskNotifyGive(control_task);
    }
}

/* The new limit and locks are taken before the old are let go, as if by another driver. */
static void enter_phase(const struct phase *next)
{
    static mts_freertos_limit limits[2];
    size_t turn = (size_t)(next - phases) % 2;
    if (fault != NO_LIMIT)
        mts_freertos_limit_latency(&limits[turn], next->latency_limit_us);
    mts_freertos_limit_latency(&limits[1 - turn], MTS_NEVER);
    if (fault != NO_LOCK) {
        mts_freertos_lock(next->locked);
        mts_freertos_unlock(phase->locked);
    }
    phase = next;
    sensor_change(next->traffic);
}

/* ---- The periodic task, and the work that it hands on ---- */

static void compute(void *unused)
{
    (void)unused;
    for (;;) {
        ulTaskNotifyTake(pdTRUE, portMAX_DELAY);
        speed_work(phase->demand_mhz * PERIOD_MS);
    }
}

static void run_periods(uint32_t periods)
{
    TickType_t due = xTaskGetTickCount();
    while (periods-- > 0) {
        xTaskDelayUntil(&due, pdMS_TO_TICKS(PERIOD_MS));
        int32_t late_us = microseconds_since(cycles_at(due));
        check(late_us <= DEADLINE_US, MISSED_DEADLINE);
        if (late_us > (int32_t)latest_start_us)
            latest_start_us = (uint32_t)late_us;
        check_clock();
        board_spin(CONTROL_WORK_US);
        if (phase->demand_mhz > 0)
            xTaskNotifyGive(background_task);
    }
    check(speed_mhz() >= phase->demand_mhz, WRONG_SPEED);
    if (speed_mhz() > top_mhz)
        top_mhz = speed_mhz();
}

/* One sample comes before the silence, and one ends it. */
static void wait_out_silence(void)
{
    speed_stop();
    ulTaskNotifyTake(pdTRUE, 0);
    ulTaskNotifyTake(pdTRUE, portMAX_DELAY);
    ulTaskNotifyTake(pdTRUE, portMAX_DELAY);
    speed_start();
}

static void report(void)
{
    check(microseconds_since(sensor_next_arrival()) <= DEADLINE_US, LOST_INTERRUPT);
    check(speed_mhz() < top_mhz, WRONG_SPEED);
    UBaseType_t idle_stack_left = uxTaskGetStackHighWaterMark(xTaskGetIdleTaskHandle());
    taskENTER_CRITICAL();
    printf("%" PRIu32 " s, %" PRIu32 " samples. The periodic task started at most %" PRIu32 " us after its tick.\n",
           board_cycles() / configCPU_CLOCK_HZ, samples_taken, latest_start_us);
    printf("The idle task used %lu bytes of stack.\n",
           (configMINIMAL_STACK_SIZE - idle_stack_left) * sizeof(StackType_t));
    printf("The clock rose to %" PRIu32 " MHz under load, and fell to %" PRIu32 " MHz.\n", top_mhz, speed_mhz());
    energy_report();
    recorder_write(idle_csv);
    finish();
}

static void control(void *unused)
{
    (void)unused;
    sensor_start(phase->traffic);
    speed_start();
    for (const struct phase *next = phases; next < phases + sizeof phases / sizeof *phases; next++) {
        enter_phase(next);
        if (phase->periods > 0)
            run_periods(phase->periods);
        else
            wait_out_silence();
    }
    report();
}

static TaskHandle_t start_task(TaskFunction_t function, UBaseType_t priority)
{
    enum { TASKS = 4, STACK_WORDS = 512 };
    static StaticTask_t tasks[TASKS];
    static StackType_t stacks[TASKS][STACK_WORDS];
    static size_t started;
    size_t task = started++;
    return xTaskCreateStatic(function, "", STACK_WORDS, NULL, priority, stacks[task], &tasks[task]);
}

int main(int argc, char **argv)
{
    /* newlib cannot allocate from a task, so the buffers are set up here. */
    static char output_buffer[BUFSIZ], csv_buffer[BUFSIZ];
    setvbuf(stdout, output_buffer, _IOLBF, sizeof output_buffer);
    require(argc == 4, "usage: image STATES.csv IDLE.csv FAULT");
    chip_load(argv[1]);
    idle_csv = fopen(argv[2], "w");
    require(idle_csv != NULL, "the file for the idle periods cannot be created");
    setvbuf(idle_csv, csv_buffer, _IOFBF, sizeof csv_buffer);
    inject(argv[3]);

    static StaticQueue_t queue;
    static struct sample queued[4];
    samples = xQueueCreateStatic(sizeof queued / sizeof *queued, sizeof *queued, (uint8_t *)queued, &queue);
    control_task = start_task(control, 4);
    doorbell_task = start_task(answer_doorbell, 3);
    start_task(take_samples, 3);
    background_task = start_task(compute, 1);
    speed_init();

    static SLEEP_STORAGE(storage);
    mts_idle *governor;
    require(sleep_load(&storage, sizeof storage, 1, &governor) == MTS_OK, "the sleep plan was refused");
    board_init();
    mts_freertos_init(governor);
    vTaskStartScheduler();
    return 1;
}
