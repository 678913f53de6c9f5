#!/bin/sh
# Runs a cargo command for a Rust target. It uses the default compiler if that has the
# target's libraries (`rustup target add`). Otherwise the distribution's compiler, which
# MTS_SYSTEM_RUST can point to (default /usr/bin), builds `core` from source.
#
# usage: cargo-for.sh TRIPLE COMMAND [ARGUMENT...]
set -eu
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
# shellcheck source=tools/lib.sh
. "$root/tools/lib.sh"

[ $# -ge 2 ] || die "usage: cargo-for.sh TRIPLE COMMAND [ARGUMENT...]"
triple=$1 command=$2
shift 2

# Under `make -j`, these name a job server that cargo cannot reach, and it would warn.
unset MAKEFLAGS MFLAGS

need_rust
libraries=$("${RUSTC:-rustc}" --print target-libdir --target "$triple" 2>/dev/null) ||
    die "$triple is not a Rust target. The tested ones are: $(fact MTS_TARGETS)"
for core in "$libraries"/libcore-*.rlib; do
    [ ! -f "$core" ] || exec "${CARGO:-cargo}" "$command" --target "$triple" "$@"
done

system=${MTS_SYSTEM_RUST:-/usr/bin}
if [ -x "$system/cargo" ] && [ -x "$system/rustc" ] &&
    [ -d "$("$system/rustc" --print sysroot)/lib/rustlib/src/rust/library/core" ]; then
    RUSTC=$system/rustc RUSTC_BOOTSTRAP=1 \
        exec "$system/cargo" "$command" -Zbuild-std=core --target "$triple" "$@"
fi

die "Rust has no libraries for $triple. Install them with one of:
    rustup target add $triple
    apt-get install rustc-web cargo-web rust-web-src"
