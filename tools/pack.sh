#!/bin/sh
# Packs the header and the archives, with files for CMake and pkg-config, for people without
# Rust. Writes OUTDIR/mts-VERSION.tar.gz and prints its path.
#
# usage: pack.sh [OUTDIR [TARGET...]]      default: dist, the host and all of targets.mk
set -eu
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
# shellcheck source=tools/lib.sh
. "$root/tools/lib.sh"

out=${1:-dist}
case $out in -*) die "usage: pack.sh [OUTDIR [TARGET...]]" ;; esac
[ $# -eq 0 ] || shift
need_rust
host=$(host_triple)
wanted=${*:-host $(fact MTS_TARGETS)}
targets=
for target in $wanted; do
    [ "$target" != host ] || target=$host
    targets="$targets $target"
done

version=$(sed -n 's/^version = "\(.*\)"/\1/p' "$root/Cargo.toml")
make_work_folder "$out"
pack=$work/mts-$version
mkdir -p "$pack/include" "$pack/lib/cmake/mts" "$pack/licenses"

# fill TEMPLATE FOLDER LIB_TO_INCLUDE: the top-level CMakeLists.txt fills in the same templates.
fill() {
    sed -e "s|@MTS_VERSION@|$version|" -e "s|@MTS_BUILT_TARGETS@|${targets# }|" \
        -e "s|@MTS_HOST_TARGET@|$host|" -e "s|@MTS_ARCHIVE_FOLDER@|\${_mts_target}|" \
        -e "s|@MTS_LIB_TO_INCLUDE@|$3|" "$root/cmake/$1.in" >"$2/$1"
}

for target in $targets; do
    "$root/tools/build-archive.sh" "$target" "$pack/lib/$target"
    mkdir -p "$pack/lib/$target/pkgconfig"
    fill mts.pc "$pack/lib/$target/pkgconfig" ../../include
done
fill mts-config.cmake "$pack/lib/cmake/mts" ../include
fill mts-config-version.cmake "$pack/lib/cmake/mts" ../include
cp "$root/cmake/mts-rust-target.cmake" "$pack/lib/cmake/mts"
cp "$root/cmake/pack-CMakeLists.txt" "$pack/CMakeLists.txt"
cp "$root/include/mts.h" "$pack/include"
cp "$root/docs/integration.md" "$root"/LICENSE-* "$pack"

# The archives hold other crates' code, and their licences ask that the notices go with it.
"${CARGO:-cargo}" tree --quiet --manifest-path "$root/ffi/Cargo.toml" --edges normal,no-proc-macro \
    --prefix none --no-dedupe --format '{p} {l}' >"$work/crates"
grep -v '^mts-' "$work/crates" | sort -u >"$pack/licenses/crates.txt"
while read -r crate crate_version _; do
    for notice in "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/"$crate-${crate_version#v}"/LICENSE*; do
        [ ! -f "$notice" ] || cp "$notice" "$pack/licenses/$crate-${notice##*/}"
    done
done <"$pack/licenses/crates.txt"
echo "core, compiler_builtins (Rust's own libraries) MIT OR Apache-2.0; MIT AND Apache-2.0 WITH LLVM-exception" >>"$pack/licenses/crates.txt"

tar -C "$work" -czf "$work/pack.tar.gz" "mts-$version"
mv -f "$work/pack.tar.gz" "$out/mts-$version.tar.gz"
echo "$out/mts-$version.tar.gz"
