# Exports the governors' plans into $(BUILD). `root` is the project's top folder.

MTS ?= MAKEFLAGS= cargo run --quiet --manifest-path $(root)/Cargo.toml --package mts-cli --

# The FreeRTOS example draws 9 mW while awake, and takes 32 ns for an instruction.
sleep.run_time = --instruction-energy 0.288nJ --processor m0
sleep.export = idle export $(root)/examples-c/freertos/states.csv $(sleep.run_time)
clock.export = signal export $(addprefix $(root)/examples-c/data/,clock-switch.csv clock-speeds.csv) \
    --period 250ms --price 320uJ

# A new `mts` may plan differently, so it is always asked. A header that is current is left untouched.
$(BUILD)/sleep_plan.h $(BUILD)/clock_plan.h: $(BUILD)/%_plan.h: FORCE
	@mkdir -p $(@D)
	$(MTS) $($*.export) --prefix $* --c $@.new >/dev/null
	@cmp -s $@.new $@ || cp $@.new $@

$(BUILD)/clock_plan.rs: FORCE
	@mkdir -p $(@D)
	$(MTS) $(clock.export) --convert --defmt --rust $@ >/dev/null
