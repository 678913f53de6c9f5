# Builds FreeRTOS, the port and this board for one core, and runs an image under QEMU. The example's
# Makefile includes this file, and so do the checks in host-tests/freertos.

root = ../..
example = $(root)/examples-c/freertos
BUILD ?= build
CORE ?= m0
ifndef KERNEL
KERNEL := $(or $(shell $(example)/kernel/fetch.sh),$(error The kernel could not be fetched. Set KERNEL to a copy of FreeRTOS-Kernel))
endif
include $(root)/tools/targets.mk $(root)/examples-c/plans.mk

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

# An instruction takes 2 to the `shift` nanoseconds.
stopwatch ?= $($(CORE).stopwatch)
shift ?= 5
out ?= $(BUILD)/$(CORE)

target = $(or $($(CORE).target),$(error CORE is m0, m3 or m4f))
archive = $(BUILD)/$(CORE)/libmts.a
port = $(root)/ports/freertos
kernel_port = $(KERNEL)/portable/GCC/$($(CORE).port)
kernel_sources = tasks.c list.c queue.c timers.c port.c $(notdir $(wildcard $(kernel_port)/portasm.c))
objects = $(addprefix $(out)/,$(1:.c=.o))
system = $(call objects,board.c mts_freertos.c $(kernel_sources)) $(archive)
vpath %.c $(example) $(example)/.. $(port) $(KERNEL) $(kernel_port)

compiler = $($(target).prefix)gcc $($(target).cpu) --specs=nano.specs
flags += -std=c99 -Os -g -ffunction-sections -MD -Wall -Wextra -Werror $(stopwatch) -DINSTRUCTION_NS=$$((1 << $(shift))) \
    -I. -I$(example) -I$(example)/.. -I$(BUILD) -I$(root)/include -I$(port) -isystem $(KERNEL)/include -isystem $(kernel_port)
strict = -pedantic -Wconversion -Wshadow
$(call objects,$(kernel_sources)): strict =
link = $(compiler) --specs=rdimon.specs -Wl,--gc-sections,--undefined=vectors,--section-start=.vectors=0

# Time is counted in instructions, and sleep is skipped. So a run repeats exactly.
emulate = timeout 120 qemu-system-arm -M $($(CORE).machine) -display none -serial none -monitor none \
    -semihosting -icount shift=$(shift),sleep=off -kernel

$(out)/%.o: %.c Makefile $(example)/kernel.mk | $(out)
	@$(compiler) $(flags) $(strict) -c $< -o $@

$(out)/clock_governor.o: $(BUILD)/clock_plan.h

# Only cargo knows whether the archive is stale. The script leaves a fresh one untouched.
$(archive): FORCE
	$(root)/tools/build-archive.sh $(target) $(@D)

$(out):
	@mkdir -p $@

.PHONY: clean FORCE
clean:
	rm -rf $(BUILD)

-include $(wildcard $(out)/*.d)
