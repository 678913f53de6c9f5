# make          does all of the following, on every core and every timer
# make run      runs a sensor node, checks its deadlines and locks, and prices its sleeps
# make replay   also replays the idle periods that the node recorded
# make stress   runs a program that is hard on the port's timekeeping
# make faults   plants a fault for each check, to show that it can fail
# make example  runs examples-c/freertos, and checks the table that it prints
#
# CORE is m0, m3 or m4f. TIMER=rtc or TIMER=lptim runs that stopwatch of ports/freertos against a model
# of its chip. KERNEL and MTS are as for the example.

TIMER ?= ideal
CORE ?= $(if $(filter ideal,$(TIMER)),m0,m4f)
FAULT ?= none
.DEFAULT_GOAL = check

# A task may start `margin` microseconds late.
ideal.name = an ideal stopwatch
ideal.stopwatch = $($(CORE).stopwatch)
ideal.sources = stopwatch.c ideal.c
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

stopwatch = $($(TIMER).stopwatch)
shift = $($(TIMER).shift)
out = $(BUILD)/$(CORE)-$(TIMER)
flags = -DMARGIN_US=$($(TIMER).margin) -include timers/registers.h
include ../../examples-c/freertos/kernel.mk
vpath %.c timers

link += -Wl,--wrap=mts_board_sleep,--wrap=mts_board_set_wake_up
states = $(example)/states.csv
timer_sources = $(or $($(TIMER).sources),$(error TIMER is ideal, rtc or lptim))
rig = $(call objects,check.c chip.c rig.c samples.c sensor.c start.c timing.c $(timer_sources)) $(system)

.PHONY: check run replay stress faults example
check:
	$(MAKE) example run stress TIMER=ideal CORE=m4f
	$(MAKE) run stress TIMER=ideal CORE=m3
	$(MAKE) example replay stress faults TIMER=ideal CORE=m0
	$(MAKE) replay stress faults TIMER=rtc CORE=m4f
	$(MAKE) replay stress faults TIMER=lptim CORE=m4f
	@echo "Passed on these timers: $(ideal.name) (ideal), $(rtc.name) (rtc) and $(lptim.name) (lptim)."

run: $(out)/node.elf
	@echo "The sensor node, on $(CORE) with $($(TIMER).name):"
	@$(emulate) $< -append '$(states) $(out)/idle.csv $(FAULT)'

replay: run
	$(MTS) idle replay $(states) $(out)/idle.csv $(sleep.run_time)

stress: $(out)/stress.elf
	@echo "The stress test, on $(CORE) with $($(TIMER).name):"
	@$(emulate) $< -append $(states)

faults: $(out)/node.elf $(out)/stress.elf $(BUILD)/slow_plan.h
	@echo "Planted faults, on $(CORE) with $($(TIMER).name):"
	@out='$(out)' kernel='$(KERNEL)' objects='$(out)/stress.o $(rig)' link='$(link)' emulate='$(emulate)' \
	    states='$(states)' compile="$(compiler) $(flags)" ./faults.sh $(TIMER)

example: | $(out)
	@MAKEFLAGS= $(MAKE) --silent -C $(example) CORE=$(CORE) TIMER= KERNEL='$(abspath $(KERNEL))' >$(out)/example.txt
	@awk -f example.awk $(out)/example.txt

$(out)/node.elf: $(call objects,node.c energy.c recorder.c speed.c clock_governor.c) $(rig)
	@$(link) $^ -o $@ -Wl,--wrap=mts_idle_begin,--wrap=mts_idle_deepen,--wrap=mts_idle_end

$(out)/stress.elf: $(out)/stress.o $(rig)
	@$(link) $^ -o $@

$(out)/%.o: $(port)/%.c.example Makefile $(example)/kernel.mk | $(out)
	@$(compiler) $(flags) $(strict) -x c -c $< -o $@

$(out)/start.o: $(BUILD)/sleep_plan.h

$(BUILD)/slow_plan.h: FORCE | $(out)
	$(MTS) idle export slow-states.csv --prefix sleep --c $@ >/dev/null
