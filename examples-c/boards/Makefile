# The library on emulated microcontrollers. docs/performance.md explains the measurements.
#
#   make bench-boards  instructions, stack, flash and RAM
#   make profile       which functions a step's instructions belong to
#
# TARGET=thumbv7em-none-eabihf selects one board, or several.

# Each is TABLE:SUBJECT:PATTERN.
CASES = equal8:tuned:drift equal8:auto:drift equal8:tuned:chase biglittle:auto:load

.PHONY: bench bench-boards profile clean

bench: bench-boards

bench-boards:
	@TARGETS='$(TARGET)' bench/bench.sh

profile:
	@TARGETS='$(or $(TARGET),thumbv7em-none-eabihf)' bench/profile.sh $(CASES)

clean:
	rm -rf build
