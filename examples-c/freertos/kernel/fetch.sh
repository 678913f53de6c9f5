#!/bin/sh
# Prints the folder of the FreeRTOS kernel that Cargo.lock pins. Cargo downloads it if it must.
set -eu
cargo metadata --locked --format-version 1 --manifest-path "$(dirname -- "$0")/Cargo.toml" |
    grep -o '[^"]*/freertos-next-[^/"]*/Cargo.toml' | sed 's/Cargo.toml$/FreeRTOS-Kernel/'
