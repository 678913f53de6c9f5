#!/bin/sh
# Runs the host's benchmark, and says what it ran on.
set -eu
root=../..
# shellcheck source=tools/lib.sh
. "$root/tools/lib.sh"

need_rust
mkdir -p build
table=$(MAKEFLAGS='' "${CARGO:-cargo}" run --quiet --release --manifest-path "$root/host-tests/Cargo.toml" --example scaling)
processor=$(sed -n '/^model name/{s/.*: //p;q;}' /proc/cpuinfo 2>/dev/null) || true
cat >build/host.md <<END
<!-- begin host -->
Time a call on ${processor:-$(uname -m)}, with $("${RUSTC:-rustc}" -V | cut -d' ' -f1-2).

$table
<!-- end host -->
END
grep -v '^<!--' build/host.md
