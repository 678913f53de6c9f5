# make run       builds the library, and runs the governor on the recorded load
#                (or on other input: make run ARGS="--policy tuned SWITCH.csv COSTS.csv")
# make signal    runs the signal governor on the same load, as a frequency governor
# make freertos  runs both governors inside FreeRTOS, under QEMU (freertos/Makefile has more)
# make paper     runs each of the paper's six algorithms
# make           builds the examples for the host, in build/
# make memcheck  runs them under valgrind, and then under the sanitizers
# make data      writes data/switch.csv and data/costs.csv again
# make rust-plan exports the Rust example's plan again; check-rust-plan fails if that would change it
# make qemu      checks that each emulated board decides as the host does (or only TARGET=...)
# make bench     measures instructions, flash, RAM and stack on them

BUILD ?= build
ARGS ?= data/load.csv
CFLAGS ?= -O2 -g
CXXFLAGS ?= -O2 -g

strict = -Wall -Wextra -pedantic -Werror -I../include
sanitizers = -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
policies = auto tuned rhst work-function hysteresis greedy
library = $(BUILD)/libmts.a
rust_plan = ../examples-rust/src/clock_plan.rs

.PHONY: all run signal freertos paper memcheck exercise data rust-plan check-rust-plan qemu bench clean FORCE
all: $(BUILD)/governor $(BUILD)/signal $(BUILD)/radio $(BUILD)/paper

root = ..
include plans.mk

run: $(BUILD)/governor
	$< $(ARGS)

signal: $(BUILD)/signal
	$< data/load.csv

freertos:
	@$(MAKE) --no-print-directory -C freertos

paper: $(BUILD)/paper
	$<

# Only cargo knows whether the archive is stale. The script leaves a fresh one untouched.
$(library): FORCE
	../tools/build-archive.sh host $(BUILD)

$(BUILD)/governor: governor.c cpu_model.c workload.c csv.c fail.c
$(BUILD)/signal: signal.c clock_governor.c $(BUILD)/clock_plan.h cpu_model.c workload.c csv.c fail.c
$(BUILD)/paper: paper.c

$(BUILD)/governor $(BUILD)/signal $(BUILD)/paper: $(wildcard *.h) ../include/mts.h $(library)
	$(CC) -std=c99 $(strict) -I$(BUILD) $(CFLAGS) $(LDFLAGS) $(filter %.c,$^) $(library) -lm -o $@

$(BUILD)/radio: radio.cpp ../include/mts.h $(library)
	$(CXX) -std=c++17 $(strict) $(CXXFLAGS) $(LDFLAGS) $< $(library) -o $@

# Valgrind sees inside the archive too. The sanitizers see overruns of the C programs' stacks.
memcheck:
	@command -v valgrind >/dev/null || { echo 'valgrind is missing. On Debian: apt-get install valgrind' >&2; exit 1; }
	$(MAKE) exercise RUNNER='valgrind --quiet --error-exitcode=1 --leak-check=full'
	$(MAKE) exercise BUILD=$(BUILD)/sanitized CFLAGS='$(sanitizers)' CXXFLAGS='$(sanitizers)'

exercise: all
	$(RUNNER) $(BUILD)/radio >/dev/null
	$(RUNNER) $(BUILD)/paper >/dev/null
	$(RUNNER) $(BUILD)/signal data/load.csv >/dev/null
	$(RUNNER) $(BUILD)/governor --save $(BUILD) data/load.csv >/dev/null
	for policy in $(policies); do \
	    $(RUNNER) $(BUILD)/governor --policy $$policy data/switch.csv data/costs.csv >/dev/null || exit; \
	done

data: $(BUILD)/governor
	$< --save data data/load.csv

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
