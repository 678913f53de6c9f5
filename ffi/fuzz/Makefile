# `make -C ffi/fuzz [SECONDS=300] [SANITIZER=address]` fuzzes the C interface and the readers.
# It works on stable Rust, except that a sanitizer takes the nightly toolchain.

SECONDS = 300
SANITIZER = none
CARGO = cargo $(if $(filter none,$(SANITIZER)),,+nightly)

.PHONY: run
run:
	@command -v cargo-fuzz >/dev/null || { echo 'This needs: cargo install cargo-fuzz' >&2; exit 1; }
	$(CARGO) fuzz run --fuzz-dir . --sanitizer $(SANITIZER) --debug-assertions --release abi -- \
	  -max_total_time=$(SECONDS) -timeout=20 -max_len=512 -len_control=0 -print_final_stats=1
