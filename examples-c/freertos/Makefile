# make            runs the example under QEMU, on the kernel's Cortex-M0 port (or CORE=m3, CORE=m4f)
# make stress     runs a program that is hard on the port's timekeeping
# make faults     plants a fault for each check, to show that it can fail
# make replay     replays the idle periods that the example recorded
# make check      does all of these, on every core and every timer
#
# TIMER=rtc or TIMER=lptim runs that stopwatch of ports/freertos against a model of its registers.
# KERNEL=DIR uses your own copy of FreeRTOS-Kernel, V11 or later. MTS=PROGRAM uses an installed `mts`.

root = ../..
BUILD ?= build
TIMER ?= ideal
CORE ?= $(if $(filter ideal,$(TIMER)),m0,m4f)
FAULT ?= none
ifndef KERNEL
KERNEL := $(or $(shell kernel/fetch.sh),$(error The kernel could not be fetched. Set KERNEL to a copy of FreeRTOS-Kernel))
endif
.DEFAULT_GOAL = run
include $(root)/tools/targets.mk ../plans.mk

# The Cortex-M0's code runs on an emulated M3. Its stopwatch is a hard one: slow, wrapping every two
# seconds, and with 31.25 counts to a tick.
m0.target = thumbv6m-none-eabi
m0.port = ARM_CM0
m0.machine = mps2-an385
m0.stopwatch = -DMTS_STOPWATCH_HZ=31250 -DMTS_STOPWATCH_BITS=16
m3.target = thumbv7m-none-eabi
m3.port = ARM_CM3
m3.machine = mps2-an385
m3.stopwatch = -DMTS_STOPWATCH_HZ=1000000 -DMTS_STOPWATCH_BITS=32
m4f.target = thumbv7em-none-eabihf
m4f.port = ARM_CM4F
m4f.machine = mps2-an386
m4f.stopwatch = -DMTS_STOPWATCH_HZ=62500 -DMTS_STOPWATCH_BITS=24

# A task may start `margin` microseconds late. An instruction takes 2 to the `shift` nanoseconds.
ideal.name = an ideal stopwatch
ideal.stopwatch = $($(CORE).stopwatch)
ideal.sources = ideal.c
ideal.margin = 140
ideal.shift = 5
rtc.name = the nRF52's RTC
rtc.stopwatch = -DMTS_STOPWATCH_NRF52_RTC -DMTS_STOPWATCH_HZ=32768 -DMTS_STOPWATCH_BITS=24 -DMTS_STOPWATCH_LEAD=3
rtc.sources = mts_nrf52_rtc.c nrf52_sleep.c model.c rtc.c
rtc.margin = 150
rtc.shift = 4
lptim.name = the STM32L4's LPTIM
lptim.stopwatch = -DMTS_STOPWATCH_STM32L4_LPTIM -DMTS_STOPWATCH_HZ=32768 -DMTS_STOPWATCH_BITS=16 -DMTS_STOPWATCH_LEAD=4
lptim.sources = mts_stm32l4_lptim.c stm32l4_sleep.c model.c lptim.c stm32l4_clocks.c
lptim.margin = 250
lptim.shift = 4

target = $(or $($(CORE).target),$(error CORE is m0, m3 or m4f))
out = $(BUILD)/$(CORE)-$(TIMER)
archive = $(BUILD)/$(CORE)/libmts.a
port = $(root)/ports/freertos
kernel_port = $(KERNEL)/portable/GCC/$($(CORE).port)
kernel_sources = tasks.c list.c queue.c timers.c port.c $(notdir $(wildcard $(kernel_port)/portasm.c))
shared_sources = mts_freertos.c board.c check.c chip.c samples.c sensor.c start.c timing.c \
    $(or $($(TIMER).sources),$(error TIMER is ideal, rtc or lptim))
example_sources = main.c energy.c recorder.c speed.c clock_governor.c
objects = $(addprefix $(out)/,$(1:.c=.o))
shared = $(call objects,$(shared_sources) $(kernel_sources)) $(archive)
vpath %.c .. timers $(port) $(KERNEL) $(kernel_port)

compiler = $($(target).prefix)gcc $($(target).cpu) --specs=nano.specs
flags = -std=c99 -Os -g -ffunction-sections -MD -Wall -Wextra -Werror $($(TIMER).stopwatch) \
    -DMARGIN_US=$($(TIMER).margin) -DINSTRUCTION_NS=$$((1 << $($(TIMER).shift))) -include timers/registers.h \
    -I. -I.. -I$(BUILD) -I$(root)/include -I$(port) -isystem $(KERNEL)/include -isystem $(kernel_port)
$(call objects,$(shared_sources) $(example_sources) stress.c): flags += -pedantic -Wconversion -Wshadow
link = $(compiler) --specs=rdimon.specs -Wl,--gc-sections,--undefined=vectors,--section-start=.vectors=0 \
    -Wl,--wrap=mts_board_sleep,--wrap=mts_board_set_wake_up

# Time is counted in instructions, and sleep is skipped. So a run repeats exactly.
emulate = timeout 120 qemu-system-arm -M $($(CORE).machine) -display none -serial none -monitor none \
    -semihosting -icount shift=$($(TIMER).shift),sleep=off -kernel

.PHONY: check run stress faults replay clean FORCE
check:
	$(MAKE) run stress TIMER=ideal CORE=m4f
	$(MAKE) run stress TIMER=ideal CORE=m3
	$(MAKE) replay stress faults TIMER=ideal CORE=m0
	$(MAKE) replay stress faults TIMER=rtc CORE=m4f
	$(MAKE) replay stress faults TIMER=lptim CORE=m4f
	@echo "Passed on these timers: $(ideal.name) (ideal), $(rtc.name) (rtc) and $(lptim.name) (lptim)."

run: $(out)/example.elf
	@echo "The example, on $(CORE) with $($(TIMER).name):"
	@$(emulate) $< -append 'states.csv $(out)/idle.csv $(FAULT)'

stress: $(out)/stress.elf
	@echo "The stress test, on $(CORE) with $($(TIMER).name):"
	@$(emulate) $< -append states.csv

faults: $(out)/example.elf $(out)/stress.elf $(BUILD)/slow_plan.h
	@echo "Planted faults, on $(CORE) with $($(TIMER).name):"
	@out='$(out)' kernel='$(KERNEL)' objects='$(out)/stress.o $(shared)' link='$(link)' emulate='$(emulate)' \
	    compile="$(compiler) $(flags)" ./faults.sh $(TIMER)

replay: run
	$(MTS) idle replay states.csv $(out)/idle.csv $(sleep.run_time)

$(out)/example.elf: $(call objects,$(example_sources)) $(shared)
	@$(link) $^ -o $@ -Wl,--wrap=mts_idle_begin,--wrap=mts_idle_deepen,--wrap=mts_idle_end

$(out)/stress.elf: $(out)/stress.o $(shared)
	@$(link) $^ -o $@

$(out)/%.o: %.c Makefile | $(out)
	@$(compiler) $(flags) -c $< -o $@

$(out)/%.o: $(port)/%.c.example Makefile | $(out)
	@$(compiler) $(flags) -x c -c $< -o $@

$(out)/start.o: $(BUILD)/sleep_plan.h
$(out)/clock_governor.o: $(BUILD)/clock_plan.h

$(BUILD)/slow_plan.h: FORCE | $(out)
	$(MTS) idle export slow-states.csv --prefix sleep --c $@ >/dev/null

# Only cargo knows whether the archive is stale. The script leaves a fresh one untouched.
$(archive): FORCE
	$(root)/tools/build-archive.sh $(target) $(@D)

$(out):
	@mkdir -p $@

clean:
	rm -rf $(BUILD)

-include $(wildcard $(out)/*.d)
