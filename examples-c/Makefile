# make run       builds the library, and runs the scheduler on the recorded load, and then `make paper`
# make signal    runs the signal governor on the same load, as a frequency governor
# make freertos  runs both governors inside FreeRTOS, under QEMU (freertos/Makefile has more)
# make paper     runs each of the paper's six algorithms
# make           builds the examples for the host, in build/
# make memcheck  runs them under valgrind, and then under the sanitizers
# make data      writes data/switch.csv and data/costs.csv again (or into DATA=FOLDER)
# make rust-plan exports the Rust example's plan again; check-rust-plan fails if that would change it
# make qemu      checks that each emulated board decides as the host does (or only TARGET=...)
# make bench     measures instructions, flash, RAM and stack on them

BUILD ?= build
DATA ?= data
CFLAGS ?= -O2 -g
CXXFLAGS ?= -O2 -g

strict = -Wall -Wextra -pedantic -Werror -I../include
sanitizers = -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
programs = $(addprefix $(BUILD)/,scheduler paper signal radio)
library = $(BUILD)/libmts.a
rust_plan = ../examples-rust/src/clock_plan.rs

.PHONY: all run signal freertos paper memcheck exercise data rust-plan check-rust-plan qemu bench clean FORCE
all: $(programs)

root = ..
include plans.mk

run: $(BUILD)/scheduler $(BUILD)/paper
	@$(BUILD)/scheduler && echo && $(BUILD)/paper

signal: $(BUILD)/signal
	@$<

freertos:
	@$(MAKE) --no-print-directory -C freertos

paper: $(BUILD)/paper
	@$<

# Only cargo knows whether the archive is stale. The script leaves a fresh one untouched.
$(library): FORCE
	../tools/build-archive.sh host $(BUILD)

$(BUILD)/load.inc: data/load.csv
	@mkdir -p $(@D)
	sed '1d; s/$$/,/' $< >$@

$(BUILD)/scheduler: scheduler.c cpu_model.c recording.c $(BUILD)/load.inc
$(BUILD)/signal: signal.c clock_governor.c $(BUILD)/clock_plan.h cpu_model.c recording.c $(BUILD)/load.inc
$(BUILD)/paper: paper.c

$(BUILD)/scheduler $(BUILD)/signal $(BUILD)/paper: report.c $(wildcard *.h) ../include/mts.h $(library)
	$(CC) -std=c99 $(strict) -I$(BUILD) $(CFLAGS) $(LDFLAGS) $(filter %.c,$^) $(library) -lm -o $@

$(BUILD)/radio: radio.cpp ../include/mts.hpp ../include/mts.h $(library)
	$(CXX) -std=c++17 $(strict) $(CXXFLAGS) $(LDFLAGS) $< $(library) -o $@

# Valgrind sees inside the archive too. The sanitizers see overruns of the C programs' stacks.
memcheck:
	@command -v valgrind >/dev/null || { echo 'valgrind is missing. On Debian: apt-get install valgrind' >&2; exit 1; }
	$(MAKE) exercise RUNNER='valgrind --quiet --error-exitcode=1 --leak-check=full'
	$(MAKE) exercise BUILD=$(BUILD)/sanitized CFLAGS='$(sanitizers)' CXXFLAGS='$(sanitizers)'

exercise: all
	for program in $(programs); do $(RUNNER) $$program >/dev/null || exit; done

data:
	sed 's/ (uJ)//g' data/clock-switch.csv >$(DATA)/switch.csv
	awk -f data/costs.awk data/clock-speeds.csv data/load.csv >$(DATA)/costs.csv

rust-plan: $(BUILD)/clock_plan.rs
	cp $< $(rust_plan)

check-rust-plan: $(BUILD)/clock_plan.rs
	@cmp $< $(rust_plan) || { echo 'The plan is stale. Run: make -C examples-c rust-plan' >&2; exit 1; }

qemu:
	@../tools/xtask.sh agree $(TARGET)

bench:
	@../tools/xtask.sh bench $(TARGET)

clean:
	rm -rf build freertos/build
