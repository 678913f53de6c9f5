#!/bin/sh
# Builds the C library for one target, as OUTDIR/libmts.a.
#
# usage: build-archive.sh TARGET OUTDIR      TARGET is `host` or a Rust triple
#
#   CARGO_TARGET_DIR  where cargo builds (default: target/ in the source tree)
#   MTS_TOOL_PREFIX   what comes before ld, objcopy, readelf and ar (default: from targets.mk)
#
# Rust's own archive exports a panic handler, a math library and compiler helpers, which
# clash with a second Rust library or silently replace the firmware's. So it is prelinked into
# one object in which only mts_* is global. Each function keeps its own section, and the
# firmware's --gc-sections drops what it does not call.
#
# Any number of runs may share OUTDIR. An archive that is up to date is left untouched.
set -eu
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
# shellcheck source=tools/lib.sh
. "$root/tools/lib.sh"

[ $# -eq 2 ] || die "usage: build-archive.sh TARGET OUTDIR
TARGET is host or a Rust triple: $(fact MTS_TARGETS)"
triple=$1 out=$2

need_rust
[ "$triple" != host ] || triple=$(host_triple)
case $triple in
*-apple-* | *-windows-*) die "$triple is not supported: prelinking needs ELF objects, as on Linux and on microcontrollers." ;;
esac
prefix=${MTS_TOOL_PREFIX:-$(fact "$triple.prefix")}
[ -n "$prefix" ] || [ "$triple" = "$(host_triple)" ] ||
    die "no binutils are known for $triple. Set MTS_TOOL_PREFIX (to arm-none-eabi-, say), or use one of: host $(fact MTS_TARGETS)"
packages=$(fact "$triple.packages")
for tool in ld objcopy readelf ar; do
    need "$prefix$tool" "Install GNU binutils for $triple (on Debian: apt-get install ${packages:-binutils})."
done

# Cargo skips link-time optimisation for a crate that is also an rlib, hence --crate-type.
target_dir=${CARGO_TARGET_DIR:-$root/target}
"$root/tools/cargo-for.sh" "$triple" rustc --quiet --manifest-path "$root/ffi/Cargo.toml" \
    --lib --crate-type staticlib --profile firmware --target-dir "$target_dir"
whole=$target_dir/$triple/firmware/libmts.a

make_work_folder "$out"

# readelf rather than nm, which hands embedded bitcode to a plugin that may not understand it.
"${prefix}readelf" -sW "$whole" >"$work/symbols"
awk '$5 == "GLOBAL" && $7 != "UND" && $8 ~ /^mts_/ { print "-u", $8 }' "$work/symbols" >"$work/link"
[ -s "$work/link" ] || die "$whole defines no mts_* symbol"

# ld sends calls to a wrapped symbol to __wrap_NAME, which nothing defines. Renamed back, they
# are left for the firmware's link to resolve.
sed 's/#.*//' "$root/tools/borrowed-symbols.txt" | tr -s ' ' '\n' | grep . >"$work/borrowed"
sed 's/^/--wrap=/' "$work/borrowed" >>"$work/link"
sed 's/.*/__wrap_& &/' "$work/borrowed" >"$work/unwrap"

case $triple in
riscv32*) echo '-m elf32lriscv' >>"$work/link" ;;
esac

set -- -R .llvmbc -R .llvmcmd
case $triple in
# Nothing unwinds, so unwind tables only cost flash. And one object with a stack note makes
# the linker warn about every bare-metal object without one.
*-none-*)
    set -- "$@" -R '.ARM.exidx*' -R '.ARM.extab*' -R .eh_frame -R .note.GNU-stack \
        --strip-symbol '__aeabi_unwind_cpp_pr*'
    ;;
esac

"${prefix}ld" -r --gc-sections --strip-debug "@$work/link" "$whole" -o "$work/mts.o"
"${prefix}objcopy" "$@" --wildcard --keep-global-symbol 'mts_*' "$work/mts.o"
"${prefix}objcopy" --redefine-syms "$work/unwrap" "$work/mts.o"
"${prefix}ar" rcsD "$work/libmts.a" "$work/mts.o"
cmp -s "$work/libmts.a" "$out/libmts.a" || mv -f "$work/libmts.a" "$out/libmts.a"
