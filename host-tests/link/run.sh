#!/bin/sh
# Runs the suites in suites/: all of them, or those named. Each test leaves its files and its
# log in a folder under build/.
set -u
root=$(CDPATH='' cd -- "$(dirname -- "$0")/../.." && pwd)
# shellcheck source=host-tests/link/helpers.sh
. "$root/host-tests/link/helpers.sh"

# The tests read the tools' messages, and start builds of their own.
export LC_ALL=C
unset MAKEFLAGS MFLAGS MAKELEVEL
case ${CARGO_TARGET_DIR:=$root/target} in /*) ;; *) CARGO_TARGET_DIR=$PWD/$CARGO_TARGET_DIR ;; esac
export CARGO_TARGET_DIR

for tool in cmake git pkg-config g++ qemu-system-arm arm-none-eabi-gcc riscv64-unknown-elf-gcc clang-19 ld.lld-19; do
    command -v $tool >/dev/null || die "$tool is missing. .ci/run lists the Debian packages."
done
for target in host $boards; do
    "$root/tools/build-archive.sh" "$target" "$(dirname "$(archive "$target")")" || exit
done

passed=0 failed=0

# check FUNCTION [ARGUMENT...]: runs one test, in an empty folder, up to its first failure.
check() {
    folder=$build/$suite/$(printf %s "$*" | tr -c 'a-zA-Z0-9_.-' -)
    mkdir -p "$folder"
    # Not the condition of the `if`: there the shell would ignore `set -e`.
    (
        set -ex
        cd "$folder"
        "$@"
    ) >"$folder/log" 2>&1 </dev/null
    status=$?
    if [ $status -eq 0 ]; then
        passed=$((passed + 1))
        echo "ok    $suite: $*"
    else
        failed=$((failed + 1))
        echo "FAIL  $suite: $*   ($folder/log)"
        tail -n 15 "$folder/log" | cut -c 1-200 | sed 's/^/      /'
    fi
}

[ $# -gt 0 ] || set -- "$root"/host-tests/link/suites/*.sh
for suite; do
    suite=$(basename "$suite" .sh)
    [ -f "$root/host-tests/link/suites/$suite.sh" ] || die "there is no suite called $suite"
    rm -rf "${build:?}/$suite"
    # shellcheck source=/dev/null
    . "$root/host-tests/link/suites/$suite.sh"
done

echo "$passed passed, $failed failed"
[ $failed -eq 0 ]
