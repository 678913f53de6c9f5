#!/bin/sh
# usage: faults.sh TIMER      `make faults` runs this, and sets the variables below.
#
# Shows that each check can fail. Most faults are edits to a copy of the port or of a stopwatch.
set -eu
: "${out:?}" "${kernel:?}" "${objects:?}" "${compile:?}" "${link:?}" "${emulate:?}" "${states:?}"
port=../../ports/freertos
core=$port/mts_freertos.c
log=$out/fault.log

give_up() {
    cat "$log" >&2
    echo "$*" >&2
    exit 1
}

# run IMAGE ARGUMENTS
run() {
    $emulate "$1" -append "$states $2" >"$log" 2>&1
}

# caught FAILURE IMAGE ARGUMENTS
caught() {
    if run "$2" "$3" || ! grep -qE "^(FAILED|error): .*$1" "$log"; then
        give_up "The planted fault did not end in: $1"
    fi
    echo "caught: $(grep -E -m 1 "^(FAILED|error): .*$1" "$log" | sed -E 's/^(FAILED|error): (broken rule: )?//;s/, [0-9]+ times//')"
}

# inject FAULT FAILURE: one of the faults in check.h.
inject() {
    caught "$2" "$out/node.elf" "/dev/null $1 ${2%% *}"
}

# build FILE EDIT [FILE EDIT]...: links the stress test with those files changed by sed.
build() {
    edited=$objects
    while [ $# -gt 0 ]; do
        name=$(basename "${1%.c*}")
        sed "$2" "$1" >"$out/faulty_$name.c"
        ! cmp "$1" "$out/faulty_$name.c" >"$log" || give_up "This edit changes nothing: $2"
        $compile -w -c "$out/faulty_$name.c" -o "$out/faulty_$name.o"
        edited=$(echo "$edited" | sed "s|/$name\.o|/faulty_$name.o|")
        shift 2
    done
    # shellcheck disable=SC2086 # A list of files.
    $link $edited -o "$out/faulty.elf"
}

# plant FAILURE FILE EDIT [FILE EDIT]...
plant() {
    failure=$1
    shift
    build "$@"
    caught "$failure" "$out/faulty.elf" "${failure%% *}"
}

# survives WHAT FILE EDIT
survives() {
    build "$2" "$3"
    run "$out/faulty.elf" '' || give_up "The port fails with $1"
    echo "ok: $1"
}

awake_uj() {
    run "$out/node.elf" "/dev/null $1" || give_up "The node fails with $1"
    awk '/waiting awake/ { print $5 }' "$log"
}

# The faults that any timer's run must catch.
every_timer() {
    inject slow-exit 'missed deadline'
    inject no-limit 'lost interrupt'
    plant 'early start' "$core" 's/count_before_tick = (TickType_t)/mark.parts = PARTS_PER_TICK \/ 8; &/'
    # A tick is gained at each wrap.
    plant 'drifting clock' "$core" 's/^    mark.parts += counts/mark.parts += (mark.reading < counts) * PARTS_PER_TICK; &/'
    plant 'held interrupt' "$core" '/^static void stay_awake_until/,/^}/{s/leave_critical_section/move_mark_to_now/;/taskENTER/d}'
}

ideal() {
    inject no-lock 'forbidden state'
    inject fast-stopwatch 'drifting clock'
    inject no-load 'wrong clock speed'
    plant 'ignored veto' "$core" 's/if (!firmware_vetoes_sleep(1))//'
    plant 'early start' "$core" 's/^ *silence_systick();//'
    plant 'early start' "$core" 's/^        silence_systick();//'
    plant 'wrong interrupt mask' "$core" 's/^    return mts_board_sleep(state);/portENABLE_INTERRUPTS(); &/'

    # This is how V10.3.1 differs where the port can tell.
    old_kernel='/^ *eSleepModeStatus eTaskConfirmSleepModeStatus/,/return/s/xPendedTicks != 0U*/0/'
    survives 'a kernel that overlooks pended ticks' "$kernel/tasks.c" "$old_kernel"
    plant 'missed deadline' "$kernel/tasks.c" "$old_kernel" "$core" 's/ || xTaskGetTickCountFromISR() == count_before_tick//'

    # At least half of the node's 600 periodic starts follow 150 us of exit latency, which is 1.35 uJ at 9 mW.
    usual=$(awake_uj none) quick=$(awake_uj quick-exit)
    [ $((quick - usual)) -ge 405 ] || give_up "Unused exit latency was not billed: $usual uJ became $quick uJ."
    echo "ok: unused exit latency is billed as time awake"
}

unsound_kernels() {
    # QEMU keeps all 8 bits of a priority. This edit stands for a chip that keeps 3, and a priority of 2.
    unshifted='s/UBaseType_t mask = taskENTER_CRITICAL_FROM_ISR();/& vPortSetBASEPRI(2 \& 0xE0);/'
    without_assertions='s/^#include "task.h"/&\n#undef configASSERT\n#define configASSERT(condition)/'
    plant 'Check configMAX_SYSCALL_INTERRUPT_PRIORITY' "$core" "$unshifted"
    plant 'the processor took a fault' "$core" "$unshifted;$without_assertions"

    kernel_port=$kernel/portable/GCC/ARM_CM4F/port.c urgent_pendsv='s/|= portNVIC_PENDSV_PRI/|= 0x0F << 16/'
    survives 'an unshifted priority for PendSV' "$kernel_port" "$urgent_pendsv"
    plant 'the processor took a fault' "$kernel_port" "$urgent_pendsv" "$core" '/^    give_pendsv/d'
}

rtc() {
    timer=$port/mts_nrf52_rtc.c sleep=$port/nrf52_sleep.c.example
    plant 'may never fire' "$timer" 's/passed + 3 > counts/0/'
    plant 'nearer than the lead' "$core" 's/ + minus_or_zero(LEAD, counts)//'
    plant 'more than 24 bits' "$timer" 's/(from + counts) & COUNTER_MASK/from + counts/'
    plant 'before TASKS_STOP' "$timer" '/TASKS_STOP, 0/d'
    plant 'while the timer ran' "$timer" 's/46 \* 64/0/'
    plant 'does not count at' "$timer" '/PRESCALER, 0/d'
    plant 'nothing clears' "$timer" '/INTENCLR, /d'
    plant 'without its crystal' "$timer" 's/return false/(void)0/'
    plant 'lowest priority' "$timer" '/WRITE(NVIC_IPR4/d'
    plant 'no such register to read' "$timer" 's/0x40011504u/0x40011500u/'
    plant 'no such register to write' "$timer" 's/0x40011540u/0x40011544u/'
    plant 'clocks were not restored' "$sleep" 's/if (stop_crystal) {/if (false) {/'
    plant 'clocks were not restored' "$sleep" 's/while (!crystal_runs())/while (false)/'
    plant 'kept the chip awake' "$sleep" '/^    dismiss_fpu_interrupt/d'
    plant 'kept the chip awake' "$sleep" 's/fpscr & ~FPSCR_EXCEPTION_FLAGS/fpscr/'
    plant 'kept the chip awake' "$sleep" '/WRITE(NVIC_ICPR1/d'
    unsound_kernels
    survives 'a state that pays after 7 s' start.c 's/sleep_plan/slow_plan/'
}

stm32l4_clocks() {
    # Which of these comes first depends on the set-up that meets the fault.
    unready='(before .* ready|stopped while in use|clocks were not restored)'
    for clock in MSI HSI HSE PLL PLLSAI1 PLLSAI2 HSI48; do
        plant "$unready" "$sleep" "/^    restart(.* ${clock}ON,/d"
        plant "$unready" "$sleep" "s/, ${clock}RDY)/, ${clock}ON)/"
    done
    plant 'before its source was ready' "$sleep" '/^    restart(.* HSEON,/{h;d};/^    restart(.* PLLON,/G'
    plant "$unready" "$sleep" 's/^    switch_clock(choice);/MTS_REGISTER_WRITE(RCC_CFGR, choice);/'
    plant 'clocks were not restored' "$sleep" '/~clocks & (MSION | HSION)/d'
    plant 'above 80 MHz in one step' "$sleep" 's/ && is_l4_plus())/ \&\& false)/'
    plant 'half speed was too short' "$sleep" 's/cycles < 60/cycles < 0/'
    plant 'half speed was too short' "$sleep" 's/switch_clock((choice & ~HPRE)/MTS_REGISTER_WRITE(RCC_CFGR, (choice \& ~HPRE)/'
    plant 'SRAM3 off' "$sleep" 's/mode | RRSTP/mode/'
    plant 'SRAM3 off' "$sleep" 's/ || device == 0x471//;s/ && is_l4_plus())/)/'
    plant 'reserved bit' "$sleep" 's/is_l4_plus() ? /true ? /'
    plant 'power controller was written while off the bus' "$sleep" '/change(RCC_APB1ENR1/d'
}

lptim() {
    timer=$port/mts_stm32l4_lptim.c sleep=$port/stm32l4_sleep.c.example
    plant 'drifting clock' "$timer" 's/while (reading != last)/while (false)/'
    plant 'missed deadline' "$timer" 's/ || wake_up_is_due()//'
    plant 'again before CMPOK' "$timer" 's/!writing && //'
    plant 'not below ARR' "$timer" 's/wanted_counts--//'
    plant 'outside the handler' "$timer" 's/wanted_from = from;/& MTS_REGISTER_WRITE(LPTIM1_ICR, CMPM);/'
    plant 'interrupt is disabled' "$timer" 's/LPTIM1_ICR, flags/& | ARROK/'
    plant 'IER was written' "$timer" '/LPTIM1_IER, /{h;d};/LPTIM1_CR, CR_ENABLE)/G'
    plant 'other than by a reset' "$timer" 's/CR_ENABLE | CR_CNTSTRT/CR_CNTSTRT/'
    plant 'before the timer was enabled' "$timer" 's/62 \* 120/0/'
    plant 'before ARR was in place' "$timer" 's/while (!(.*ARROK))/while (false)/'
    plant 'off the bus' "$timer" '/set_bits(RCC_APB1ENR1/d'
    plant 'without its crystal' "$timer" '/set_bits(RCC_CCIPR/d'
    plant 'cannot wake the chip' "$timer" '/set_bits(EXTI_IMR2/d'
    plant 'no such register to write' "$timer" 's/0x40007C14u/0x40007C20u/'
    plant 'no such register' "$timer" 's/0x40021090u/0x40021094u/'
    plant 'only for CMPOK' "$sleep" 's/ || mts_stopwatch_is_busy()//'
    plant 'loses RAM' "$sleep" 's/stop(state - 1)/stop(state)/'
    stm32l4_clocks
    plant 'ignored veto' "$core" 's/return !vetoed && /return /'
    plant 'forbidden state' "$core" 's/ && locked == period->locked//'
    plant 'forbidden state' "$core" 's/ && latency_limit_us() == period->latency_limit_us//'
    plant 'wraps before the deepest state pays' start.c 's/sleep_plan/slow_plan/'
    survives 'that state locked' start.c 's/sleep_plan/slow_plan/;s/mts_freertos_init/mts_freertos_lock(8); &/'
}

every_timer
case $1 in
ideal) ideal ;;
rtc) rtc ;;
lptim) lptim ;;
esac
