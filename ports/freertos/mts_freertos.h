/* Tickless idle for FreeRTOS on a Cortex-M, with the idle governor choosing how deeply to sleep.
 *
 * The port takes the kernel's tick from a stopwatch that never stops, in place of SysTick. Time is
 * only ever read, never pieced together from sleeps, so the tick count cannot drift.
 *
 * FreeRTOSConfig.h defines:
 *
 *   configUSE_TICKLESS_IDLE   as 2
 *   MTS_STOPWATCH_HZ          the stopwatch's rate: configTICK_RATE_HZ or more, a multiple or not
 *   MTS_STOPWATCH_BITS        its width, up to 32
 *   MTS_STOPWATCH_LEAD        optional: how many counts ahead a wake-up must be, to be sure to fire.
 *                             Include the time that the compare takes to write. The default is 0.
 *   MTS_TRACE_IDLE(period)    optional: gets a `const mts_freertos_period *` after each period. It
 *                             runs in the idle task with the scheduler suspended, so must be brief.
 */
#ifndef MTS_FREERTOS_H
#define MTS_FREERTOS_H

#include "mts.h"

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- What the board provides. The port calls these with the kernel's interrupts masked. ----
 *
 * mts_nrf52_rtc.c and mts_stm32l4_lptim.c each provide the first two. */

/* A counter that counts up and wraps, and runs in every sleep state. */
uint32_t mts_board_stopwatch(void);

/* Raises the wake-up interrupt when the stopwatch is `counts` past its reading `from`, or at once if
 * it already is. The port has just taken that reading, and `counts` is at least MTS_STOPWATCH_LEAD.
 * This replaces the last wake-up. It also clears the interrupt, unless your handler does that.
 *
 * A wake-up that comes too soon only costs energy: the port lets the handler run, and sets it again.
 * So a stale compare may fire, and the handler may finish a write that takes time. */
void mts_board_set_wake_up(uint32_t from, uint32_t counts);

/* Sleeps in `state` until an interrupt is pending, and returns when the clocks run again. PRIMASK is
 * set, and stays so. Returns whether an interrupt other than the wake-up is pending. */
bool mts_board_sleep(uint32_t state);

/* ---- What the firmware calls. ---- */

/* Call this before vTaskStartScheduler(), with the stopwatch running and the wake-up interrupt
 * enabled at the lowest priority. From then on, only the port may use `governor`.
 *
 * No sleep lasts more than three quarters of the stopwatch's wrap. If a state that is not locked
 * needs longer to pay, this fails a configASSERT that says so, and returns false. The port can still
 * run, and never enters that state. */
bool mts_freertos_init(mts_idle *governor);

/* Call this from the wake-up interrupt's handler. It is the kernel's tick. */
void mts_freertos_on_wake_up(void);

/* Call this from vApplicationIdleHook(), unless you have tasks at the idle priority. The kernel
 * offers no sleep when a task is due at the next tick; with preemption on, this sleeps then too,
 * unless configPRE_SUPPRESS_TICKS_AND_SLEEP_PROCESSING vetoes it. It also lets the governor learn
 * while the scheduler is running. */
void mts_freertos_on_idle(void);

/* ---- Ruling states out: from a task, or from an interrupt that may call the kernel. ----
 *
 * While every state is ruled out, the processor stays awake. */

/* Bit i of `states` stands for state i. Locks are counted: a state is allowed again when it has
 * been unlocked as often as it was locked. */
void mts_freertos_lock(uint32_t states);
void mts_freertos_unlock(uint32_t states);

/* One driver's latency limit. Its fields are the port's. It must stay in place until it is lifted. */
typedef struct mts_freertos_limit {
    struct mts_freertos_limit *next;
    uint32_t latency_us;
} mts_freertos_limit;

/* Rules out the states that take longer than `latency_us` to leave. Another call with the same
 * `limit` replaces it, and MTS_NEVER lifts it. The least of all limits holds. */
void mts_freertos_limit_latency(mts_freertos_limit *limit, uint32_t latency_us);

/* ---- What MTS_TRACE_IDLE gets. The fields are a row of `mts idle replay`'s input. ---- */

typedef struct mts_freertos_period {
    uint32_t idle_us;          /* until the interrupt or the timer that ended the period */
    uint32_t timer_us;         /* until the next timer, or the longest sleep that the stopwatch allows */
    uint32_t latency_limit_us; /* or MTS_NEVER */
    uint32_t locked;
} mts_freertos_period;

/* ---- What mts_nrf52_rtc.c and mts_stm32l4_lptim.c add. ---- */

/* Starts the stopwatch, and leaves its interrupt as the port needs it. Call it once, before
 * mts_freertos_init(). Returns false if the 32,768 Hz clock is not running. */
bool mts_stopwatch_start(void);

/* What mts_board_sleep() returns: whether an interrupt other than the stopwatch's is pending. */
bool mts_stopwatch_other_interrupt(void);

/* The LPTIM alone has this. It is true while the timer is about to interrupt to finish a write, or
 * waits for its handler. A deep sleep would then end at once, so take the lightest in its place. */
bool mts_stopwatch_is_busy(void);

/* They reach the chip only through these, so that a test can put a model in its place. */
#ifndef MTS_REGISTER_READ
#define MTS_REGISTER_READ(address) (*(volatile uint32_t *)(address))
#define MTS_REGISTER_WRITE(address, value) (*(volatile uint32_t *)(address) = (value))
#define MTS_WAIT_FOR_INTERRUPT() __asm volatile("dsb; wfi; isb" ::: "memory")
#endif

#ifdef __cplusplus
}
#endif

#endif
