# The library on emulated microcontrollers. docs/performance.md explains the measurements.
#
#   make qemu          checks that each board decides as the host does, bit for bit
#   make bench         the next two
#   make bench-boards  instructions, stack, flash and RAM
#   make bench-host    time on this machine, up to 16,384 modes
#   make profile       which functions a step's instructions belong to
#   make docs          all the measurements, written into docs/performance.md
#
# TARGET=thumbv7em-none-eabihf selects one board, or several.

# What `profile` follows. Each is TABLE:SUBJECT:PATTERN.
CASES = equal8:tuned:drift equal8:auto:drift equal8:tuned:chase biglittle:auto:load

page = ../../docs/performance.md
figures = build/bench/boards.md build/host.md build/profile/profile.md

.PHONY: qemu bench bench-boards bench-host profile docs splice clean
# They share archives, and the host's timings want a quiet machine.
.NOTPARALLEL:

qemu:
	@TARGETS='$(TARGET)' agree/agree.sh

bench: bench-boards bench-host

bench-boards:
	@TARGETS='$(TARGET)' bench/bench.sh

bench-host:
	@bench/host.sh

profile:
	@TARGETS='$(or $(TARGET),thumbv7em-none-eabihf)' bench/profile.sh $(CASES)

docs: bench profile splice

# Copies into the page whichever tables have been measured.
splice:
	awk -v page=$(page) -f bench/splice.awk $$(ls $(figures) 2>/dev/null) $(page) >build/page.md
	cp build/page.md $(page)

clean:
	rm -rf build
