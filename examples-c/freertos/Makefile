# make         runs the example under QEMU, on the kernel's Cortex-M0 port (or CORE=m3, CORE=m4f)
# make replay  also replays the idle periods that it recorded, to compare the governor's energy with other rules'
#
# KERNEL=DIR uses your own copy of FreeRTOS-Kernel, V11 or later. MTS=PROGRAM uses an installed `mts`.
# TIMER=rtc or TIMER=lptim runs the tests' sensor node in its place, on a model of an nRF52 or an STM32L4.

.DEFAULT_GOAL = run
.PHONY: run replay

ifdef TIMER
run replay clean:
	@$(MAKE) --no-print-directory -C ../../host-tests/freertos $@
else
include kernel.mk

run: $(out)/example.elf
	@$(emulate) $< -append $(out)/idle.csv
	@echo "The idle periods are in $(out)/idle.csv, which \`make -C examples-c/freertos replay\` prices."

replay: run
	$(MTS) idle replay states.csv $(out)/idle.csv $(sleep.run_time)

$(out)/example.elf: $(call objects,main.c stopwatch.c sleep.c recorder.c speed.c clock_governor.c) $(system)
	@$(link) $^ -o $@

$(out)/main.o: $(BUILD)/sleep_plan.h
endif
