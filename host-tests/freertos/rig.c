#include "rig.h"

#include "check.h"
#include "chip.h"
#include "mps2.h"
#include "timers/timer.h"

void rig_stop_sensor_alarm(void)
{
    SENSOR_TIMER->control = 0;
    mps2_cancel(SENSOR_TIMER, SENSOR_IRQ);
}

void rig_ring_doorbell(void)
{
    IRQ_PENDING = 1u << DOORBELL_IRQ;
    __asm volatile("dsb; isb" ::: "memory");
}

uint32_t rig_asked_state;

/* Under BASEPRI a real chip would sleep through its interrupts, though QEMU does not. */
static bool only_primask_is_set(void)
{
    uint32_t primask, basepri = 0;
    __asm volatile("mrs %0, primask" : "=r"(primask));
#if __ARM_ARCH_ISA_THUMB > 1
    __asm volatile("mrs %0, basepri" : "=r"(basepri));
#endif
    return primask == 1 && basepri == 0;
}

void rig_begin_sleep(uint32_t state)
{
    require(only_primask_is_set(), "a sleep began under the wrong interrupt mask");
    on_sleep(state);
}

uint32_t rig_exit_us(uint32_t state)
{
    return chip_states[state].exit_us * exit_percent() / 100;
}

/* The linker's --wrap sends the port's call through this. */
bool __real_mts_board_sleep(uint32_t state);
bool __wrap_mts_board_sleep(uint32_t state)
{
    rig_asked_state = state;
    bool interrupted = __real_mts_board_sleep(state);
    timer_check_awake();
    on_awake();
    return interrupted;
}
