# make            runs the example under QEMU, on the kernel's Cortex-M0 port (or CORE=m3, CORE=m4f)
# make faults     shows that each of its checks can fail
# make replay     replays the idle periods that it recorded
# make check      does all of these, and runs it on every core
#
# KERNEL=DIR uses your own copy of FreeRTOS-Kernel, V11 or later. MTS=PROGRAM uses an installed `mts`.

root = ../..
BUILD ?= build
CORE ?= m0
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

target = $($(CORE).target)
out = $(BUILD)/$(CORE)
kernel_port = $(KERNEL)/portable/GCC/$($(CORE).port)
kernel_sources = tasks.c list.c queue.c timers.c port.c $(notdir $(wildcard $(kernel_port)/portasm.c))
sources = mts_freertos.c main.c board.c check.c chip.c energy.c recorder.c sensor.c speed.c clock_governor.c
objects = $(addprefix $(out)/,$(sources:.c=.o) $(kernel_sources:.c=.o))
vpath %.c .. $(root)/ports/freertos $(KERNEL) $(kernel_port)

compiler = $($(target).prefix)gcc $($(target).cpu) --specs=nano.specs
flags = -std=c99 -Os -g -ffunction-sections -MMD -Wall -Wextra -Werror $($(CORE).stopwatch) \
    -I. -I.. -I$(BUILD) -I$(root)/include -I$(root)/ports/freertos -isystem $(KERNEL)/include -isystem $(kernel_port)
$(addprefix $(out)/,$(sources:.c=.o)): flags += -pedantic -Wconversion -Wshadow

# Time is counted in instructions, of 32 ns each, and sleep is skipped. So a run repeats exactly.
emulate = timeout 120 qemu-system-arm -M $($(CORE).machine) -display none -serial none -monitor none \
    -semihosting -icount shift=5,sleep=off -kernel $(out)/image.elf -append

# $(call expect,FAULT,FAILURE)
expect = ! $(emulate) 'states.csv /dev/null $1' >$(out)/$1.log 2>&1 && grep -H 'FAILED: $2' $(out)/$1.log

.PHONY: check run faults replay clean FORCE
check:
	$(MAKE) run CORE=m4f
	$(MAKE) run CORE=m3
	$(MAKE) faults replay CORE=m0

run: $(out)/image.elf
	$(emulate) 'states.csv $(out)/idle.csv $(FAULT)'

faults: $(out)/image.elf
	@$(call expect,slow-exit,missed deadline)
	@$(call expect,no-limit,lost interrupt)
	@$(call expect,no-lock,forbidden state)
	@$(call expect,fast-stopwatch,drifting clock)
	@$(call expect,no-load,wrong clock speed)

replay: run
	$(MTS) idle replay states.csv $(out)/idle.csv

$(out)/image.elf: $(objects) $(out)/libmts.a
	@$(compiler) --specs=rdimon.specs $^ -o $@ -Wl,--gc-sections,--undefined=vectors,--section-start=.vectors=0 \
	    -Wl,--wrap=mts_idle_begin,--wrap=mts_idle_deepen,--wrap=mts_idle_end

$(out)/%.o: %.c Makefile | $(out)
	@$(compiler) $(flags) -c $< -o $@

$(out)/main.o: $(BUILD)/sleep_plan.h
$(out)/clock_governor.o: $(BUILD)/clock_plan.h

# Only cargo knows whether the archive is stale. The script leaves a fresh one untouched.
$(out)/libmts.a: FORCE | $(out)
	$(root)/tools/build-archive.sh $(target) $(out)

$(out):
	@mkdir -p $@

clean:
	rm -rf $(BUILD)

-include $(objects:.o=.d)
