/* A sensor node like the example's, with its deadlines, locks and energy all checked.
 *
 * usage: image STATES.csv IDLE.csv FAULT [WORD]
 *
 * It reads the first file, and records its idle periods in the second. WORD ends the run at the first
 * failure whose name begins so.
 */
#include "FreeRTOS.h"
#include "task.h"

#include "check.h"
#include "chip.h"
#include "clock_governor.h"
#include "energy.h"
#include "mts_freertos.h"
#include "recorder.h"
#include "rig.h"
#include "samples.h"
#include "sensor.h"
#include "speed.h"
#include "start.h"
#include "timing.h"

#include <inttypes.h>

enum {
    PERIOD_MS = 100,
    CONTROL_WORK_US = 200,
    SAMPLE_WORK_US = 20,
    RESPONSE_US = 140, /* to an interrupt; less than it takes to wake from the deep states */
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
static FILE *idle_csv;
static uint32_t doorbell_cycles, top_mhz;

/* ---- The hooks of the kernel, the port and the board ---- */

void on_idle_period(const mts_freertos_period *period)
{
    energy_note_period(period);
    recorder_note(period);
    speed_note_idle(fault == NO_LOAD ? CLOCK_PERIOD_US : period->idle_us);
}

void on_sleep(uint32_t state)
{
    check(!(phase->locked >> state & 1) && chip_states[state].exit_us <= phase->latency_limit_us, FORBIDDEN_STATE);
    energy_note_sleep(state);
}

void on_awake(void)
{
    energy_note_awake();
}

void on_compare_write(void)
{
}

uint32_t exit_percent(void)
{
    return fault == SLOW_EXIT ? 200 : fault == QUICK_EXIT ? 0 : 100;
}

/* ---- The doorbell rings when the kernel has decided to sleep, so the port must call the sleep off ---- */

uint32_t before_sleep(uint32_t ticks)
{
    static uint32_t sleeps;
    if (++sleeps % SLEEPS_PER_DOORBELL == 0) {
        doorbell_cycles = board_cycles();
        rig_ring_doorbell();
    }
    return ticks;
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
        check(microseconds_since(doorbell_cycles) <= RESPONSE_US, MISSED_DEADLINE);
    }
}

/* ---- The sensor's driver ---- */

void on_sensor_interrupt(void)
{
    samples_on_interrupt();
}

static void take_samples(void *unused)
{
    (void)unused;
    for (;;) {
        samples_take();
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
        check_start(due);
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
    check(microseconds_since(sensor_next_arrival()) <= RESPONSE_US, LOST_INTERRUPT);
    check(speed_mhz() < top_mhz, WRONG_SPEED);
    UBaseType_t idle_stack_left = uxTaskGetStackHighWaterMark(xTaskGetIdleTaskHandle());
    taskENTER_CRITICAL();
    printf("%" PRIu32 " s, %" PRIu32 " samples. The periodic task started at most %" PRIu32 " us after its tick.\n",
           board_cycles() / configCPU_CLOCK_HZ, samples_taken(), latest_start_us());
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

int main(int argc, char **argv)
{
    /* newlib cannot allocate from a task, so the buffers are set up here. */
    static char output_buffer[BUFSIZ], csv_buffer[BUFSIZ];
    setvbuf(stdout, output_buffer, _IOLBF, sizeof output_buffer);
    require(argc == 4 || argc == 5, "usage: image STATES.csv IDLE.csv FAULT [WORD]");
    chip_load(argv[1]);
    idle_csv = fopen(argv[2], "w");
    require(idle_csv != NULL, "the file for the idle periods cannot be created");
    setvbuf(idle_csv, csv_buffer, _IOFBF, sizeof csv_buffer);
    inject(argv[3]);
    stop_at(argv[4]);

    samples_init();
    control_task = start_task(control, 4);
    doorbell_task = start_task(answer_doorbell, 3);
    start_task(take_samples, 3);
    background_task = start_task(compute, 1);
    require(speed_init(), "the clock's plan was refused");

    run_kernel();
    return 1;
}
