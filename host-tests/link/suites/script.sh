# shellcheck shell=sh
# tools/build-archive.sh, as users and their Makefiles call it.

script=${root:?}/tools/build-archive.sh

the_guides_makefile_works() {
    snippet program >main.c
    snippet make >Makefile
    make -j2 "MTS_SOURCE=$root" 2>warnings
    [ ! -s warnings ]
    works thumbv7em-none-eabihf app.elf
}

parallel_runs_share_a_folder() {
    jobs=
    for _ in 1 2 3 4; do
        "$script" host 'out dir' &
        jobs="$jobs $!"
    done
    for job in $jobs; do wait "$job"; done
    cmp 'out dir/libmts.a' "$(archive host)"
    [ "$(ls -A 'out dir')" = libmts.a ]
}

leaves_a_fresh_archive_alone_and_replaces_a_stale_one() {
    "$script" host out
    before=$(ls -i out/libmts.a)
    "$script" host out
    [ "$(ls -i out/libmts.a)" = "$before" ]
    echo stale >out/libmts.a
    "$script" host out
    cmp out/libmts.a "$(archive host)"
}

honours_a_relative_cargo_target_dir() {
    CARGO_TARGET_DIR=elsewhere "$script" host out
    ls "elsewhere/$(triple host)/firmware/libmts.a"
    cmp out/libmts.a "$(archive host)"
}

# Stand-ins for a toolchain whose libraries are in ./libraries, and a cargo that only reports. They
# cannot build xtask, so this is the one that is built already.
xtask=$CARGO_TARGET_DIR/$(triple host)/xtask/xtask
pretend_toolchain() {
    mkdir libraries
    printf '#!/bin/sh\necho "%s"\n' "$PWD/libraries" >rustc
    printf '#!/bin/sh\necho "default cargo: $*"\n' >cargo
    chmod +x rustc cargo
    export RUSTC="$PWD/rustc" CARGO="$PWD/cargo"
}

prefers_an_installed_target() {
    pretend_toolchain
    touch libraries/libcore-0.rlib
    [ "$("$xtask" cargo thumbv6m-none-eabi build)" = 'default cargo: build --target thumbv6m-none-eabi' ]
}

says_what_to_install() {
    fails_with 'usage: .*thumbv6m-none-eabi' "$script"
    fails_with 'needs ELF' "$script" aarch64-apple-darwin out
    fails_with 'Set MTS_TOOL_PREFIX' "$script" thumbv8m.base-none-eabi out
    fails_with 'cortex-m4 is not a Rust target' env MTS_TOOL_PREFIX=arm-none-eabi- "$script" cortex-m4 out
    fails_with 'apt-get install gcc-arm-none-eabi' env MTS_TOOL_PREFIX="$PWD/absent-" "$script" thumbv6m-none-eabi out
    fails_with 'Install Rust' env CARGO="$PWD/absent" "$script" host out
    pretend_toolchain
    fails_with 'rustup target add thumbv6m-none-eabi.*rust-web-src' env MTS_SYSTEM_RUST="$PWD/absent" \
        "$xtask" archive thumbv6m-none-eabi out
    [ ! -e out ]
}

check the_guides_makefile_works
check parallel_runs_share_a_folder
check leaves_a_fresh_archive_alone_and_replaces_a_stale_one
check honours_a_relative_cargo_target_dir
check prefers_an_installed_target
check says_what_to_install
