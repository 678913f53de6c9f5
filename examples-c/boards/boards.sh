# shellcheck shell=sh
# shellcheck disable=SC2034 # the scripts use these variables
# Building for the boards and running on them. The scripts that share this run in this folder.
#
#   TARGETS  which targets to use (default: all of tools/targets.mk)
#   MTS      an `mts` command to export plans with (default: build the one in cli/)

root=../..
# shellcheck source=tools/lib.sh
. "$root/tools/lib.sh"

targets=${TARGETS:-$(fact MTS_TARGETS)}
policies='auto tuned rhst work-function hysteresis greedy'

# Each instruction advances QEMU's clock by 2^8 ns. bench/meter.c says why.
icount_shift=8
timeout_seconds=600

# Describes a target, or `host`, to the functions below.
select_target() {
    target=$1
    case $target in
    host)
        cc=${CC:-cc} cpu='' sources=board/host.c memory=''
        return
        ;;
    thumbv6m-none-eabi)
        qemu=qemu-system-arm machine=microbit qemu_package=qemu-system-arm
        sources='board/cortex_m.c board/microbit.c'
        set -- 0 256 0x20000000 16
        ;;
    thumbv7em-none-eabi | thumbv7em-none-eabihf)
        qemu=qemu-system-arm machine=mps2-an386 qemu_package=qemu-system-arm
        sources='board/cortex_m.c board/mps2.c'
        set -- 0 4096 0x20000000 4096
        ;;
    riscv32imac-unknown-none-elf)
        qemu=qemu-system-riscv32 machine='virt -cpu sifive-e31 -bios none' qemu_package=qemu-system-misc
        sources=board/riscv_virt.c
        set -- 0x80000000 4096 0x80400000 4096
        ;;
    *) die "there is no board for $target. The targets are: $(fact MTS_TARGETS)" ;;
    esac
    prefix=$(fact "$target.prefix")
    cc=${prefix}gcc sources="$sources board/semihosting.c"
    cpu="$(fact "$target.cpu") $(fact "$target.libc") -DICOUNT_SHIFT=$icount_shift -DON_BOARD"
    memory="-nostartfiles -Wl,--defsym=flash_origin=$1,--defsym=flash_length=$2K"
    memory="$memory,--defsym=ram_origin=$3,--defsym=ram_length=$4K -T board/image.ld"
}

check_tools() {
    need timeout "Install GNU coreutils."
    need "${CC:-cc}" "Install a C compiler (on Debian: apt-get install gcc libc6-dev)."
    for each in $targets; do
        select_target "$each"
        advice="On Debian: apt-get install $(fact "$target.packages") $qemu_package"
        need "$cc" "$advice"
        need "$qemu" "$advice"
        # shellcheck disable=SC2086 # lists of flags
        echo '#include <string.h>' | "$cc" $cpu -E - >/dev/null 2>&1 || die "$cc has no C library. $advice"
    done
}

# prepare FOLDER: builds the library for every target and the `mts` command, and empties $out.
prepare() {
    check_tools
    out=build/$1
    rm -rf "$out"
    for each in host $targets; do
        "$root/tools/build-archive.sh" "$each" "build/$each"
        mkdir -p "$out/$each"
    done
    if [ -z "${MTS:-}" ]; then
        MAKEFLAGS='' "${CARGO:-cargo}" build --quiet --manifest-path "$root/cli/Cargo.toml"
        MTS=${CARGO_TARGET_DIR:-$root/target}/debug/mts
    fi
}

# make_table TABLE [NAME]: writes $out/TABLE.csv, and TABLE.h, where the array is called NAME.
make_table() {
    awk -v table="$1" -f tables.awk >"$out/$1.csv"
    name=${2:-table}
    {
        echo "enum { ${name}_modes = $(($(wc -l <"$out/$1.csv") - 1)) };"
        echo "static const float ${name}[] = {"
        cut -d, -f2- "$out/$1.csv" | initialisers
        echo '};'
    } >"$out/$1.h"
}

# Turns CSV with a header into the body of an array of floats.
initialisers() {
    awk -F, 'NR > 1 { for (i = 1; i <= NF; i++) printf "%.8ef,", $i; print "" }'
}

# gcc_for ARGUMENT...: runs the selected target's compiler.
gcc_for() {
    # shellcheck disable=SC2086 # lists of flags
    "$cc" $cpu -std=c99 -O2 -Wall -Wextra -pedantic -Werror -ffunction-sections -fdata-sections \
        -I "$root/include" -I board -I "$out" "$@"
}

# compile SOURCE...: compiles the board's code and these sources, for every later `link_image`.
compile() {
    mkdir -p "$out/$target/common"
    for source in $sources board/report.c "$@"; do
        gcc_for -c "$source" -o "$out/$target/common/${source##*/}.o"
    done
}

# link_image IMAGE ARGUMENT...
link_image() {
    image=$1
    shift
    # shellcheck disable=SC2086 # a list of flags
    gcc_for "$@" "$out/$target"/common/*.o "build/$target/libmts.a" $memory -Wl,--gc-sections -o "$image"
}

# run_image IMAGE ARGUMENT...: its output is the program's, and so is its success.
run_image() {
    [ "$target" != host ] || { timeout "$timeout_seconds" "$@"; return; }
    image=$1
    shift
    # shellcheck disable=SC2086 # lists of flags
    timeout --foreground --verbose "$timeout_seconds" "$qemu" -M $machine -display none -monitor none \
        -serial none -icount "shift=$icount_shift,sleep=off" -chardev stdio,id=console \
        -semihosting-config "enable=on,chardev=console$(printf ',arg=%s' image "$@")" \
        ${qemu_options:-} -kernel "$image" </dev/null
}

# on_each_target FUNCTION: runs it for all targets at once, and fails if any of them does.
on_each_target() {
    jobs='' failed=''
    for each in $targets; do
        (select_target "$each"; "$1") &
        jobs="$jobs $!"
    done
    for job in $jobs; do
        wait "$job" || failed=yes
    done
    [ -z "$failed" ] || die "a target failed"
}
