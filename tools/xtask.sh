#!/bin/sh
# `cargo xtask`, from any folder, whatever target that folder's cargo settings name.
set -eu
for tool in "${CARGO:-cargo}" "${RUSTC:-rustc}"; do
    command -v "$tool" >/dev/null && continue
    echo "$tool is missing. Install Rust (https://rustup.rs, or on Debian: apt-get install rustc-web cargo-web)." >&2
    exit 1
done

# Under `make -j`, these name a job server that cargo cannot reach, and it would warn.
unset MAKEFLAGS MFLAGS
exec "${CARGO:-cargo}" run --quiet --profile xtask --manifest-path "$(dirname -- "$0")/xtask/Cargo.toml" \
    --target "$("${RUSTC:-rustc}" --print host-tuple)" -- "$@"
