# shellcheck shell=sh disable=SC2034 # The suites use these variables.
# What the suites share. A helper's variables are global, so each has names of its own.

die() {
    echo "$*" >&2
    exit 1
}

# Prints the value of a name in targets.mk, or nothing.
fact() {
    sed -n "s/^$1 = //p" "${root:?}/tools/targets.mk"
}

build=$root/host-tests/link/build
programs=$root/host-tests/link/programs
boards=$(fact MTS_TARGETS)

archive() {
    echo "$build/archives/$1/libmts.a"
}

triple() {
    if [ "$1" = host ]; then rustc --print host-tuple; else echo "$1"; fi
}

clang_target() {
    case $1 in thumb*) echo arm-none-eabi ;; riscv*) echo riscv32-unknown-elf ;; *) triple host ;; esac
}

# Rust's archive before prelinking. It has the faults that prelinking cures.
raw_archive() {
    echo "$CARGO_TARGET_DIR/$(triple "$1")/firmware/libmts.a"
}

# Builds a second Rust library, as careless as most are, and prints its path.
other_archive() {
    "$root/tools/cargo-for.sh" "$(triple "$1")" build --quiet --locked --profile firmware \
        --manifest-path "$root/host-tests/link/other-rust/Cargo.toml" &&
        echo "$CARGO_TARGET_DIR/$(triple "$1")/firmware/libother.a"
}

# The desk command: the program that MTS names, or else the one in this tree.
mts() {
    if [ -n "${MTS:-}" ]; then "$MTS" "$@"; else cargo run --quiet --manifest-path "$root/cli/Cargo.toml" -- "$@"; fi
}

# binutil TARGET TOOL [ARGUMENT...]
binutil() {
    binutil_name=$(fact "$1.prefix")$2
    shift 2
    "$binutil_name" "$@"
}

# The flags with which GCC compiles for a target, and the further ones with which it links.
compile_flags() {
    echo "$(fact "$1.cpu") $(fact "$1.libc")"
}

link_flags() {
    case $1 in
    thumb*) echo --specs=nosys.specs ;;
    # Picolibc's script assumes 64 KiB, and some checks link every function at once.
    riscv*) echo -Wl,--defsym=__flash_size=1M ;;
    esac
}

# compile TARGET [ARGUMENT...]: that target's GCC, where any warning is an error.
compile() {
    compile_target=$1
    shift
    # shellcheck disable=SC2046 # Lists of flags.
    binutil "$compile_target" gcc $(compile_flags "$compile_target") $(link_flags "$compile_target") \
        -std=c99 -O1 -Wall -Wextra -pedantic -Werror -Wl,--fatal-warnings -I"$root/include" "$@"
}

# image TARGET ARCHIVE FUNCTIONS [FLAG...]: links image.elf from those functions and what they need.
image() {
    image_target=$1 image_archive=$2 image_functions=$3
    shift 3
    [ -n "$image_functions" ]
    for image_function in $image_functions; do
        set -- "$@" "-Wl,--require-defined=$image_function"
    done
    compile "$image_target" -nostartfiles "-Wl,--gc-sections,-e,$image_function" "$@" "$image_archive" -o image.elf
}

# symbols FILE: a line of `defined|undefined BINDING NAME` for each. The host's readelf reads
# any ELF file, and unlike nm it is not confused by embedded bitcode.
symbols() {
    readelf -sW "$1" | awk '$1 ~ /^[0-9]+:$/ && NF >= 8 && $4 != "SECTION" && $4 != "FILE" {
        print ($7 == "UND" ? "undefined" : "defined"), $5, $8 }'
}

# The functions that mts.h declares.
api() {
    cc -E -P "$root/include/mts.h" | grep -oE '\bmts_[a-z0-9_]+ *\(' | tr -d ' (' | sort -u
}

# lacks PATTERN FILE: the file has lines, and none matches. An empty listing proves nothing.
lacks() {
    if [ ! -s "$2" ]; then
        echo "$2 is empty"
        return 1
    fi
    lacks_status=0
    grep -E -e "$1" "$2" || lacks_status=$?
    [ $lacks_status -eq 1 ]
}

# fails_with PATTERN COMMAND...: the command fails, and for the expected reason.
fails_with() {
    fails_pattern=$1
    shift
    if (set +x && "$@") >refusal.txt 2>&1; then
        echo "this should have failed: $*"
        return 1
    fi
    tr -s '\n ' '  ' <refusal.txt | grep -qE -e "$fails_pattern" || {
        cat refusal.txt
        return 1
    }
}

# snippet NAME [PAGE]: the code block that follows `<!-- tested: NAME -->` in the integration guide, or that page.
snippet() {
    awk -v marker="<!-- tested: $1 -->" '
        $0 == marker { armed = 1; next }
        armed && /^```/ { if (inside) { found = 1; exit } inside = 1; next }
        inside { print }
        END { exit !found }' "$root/docs/${2:-integration}.md"
}

# Lays out a user's project: main.c, and a CMakeLists.txt that gets mts::mts by these snippets.
consumer() {
    snippet program >main.c
    {
        echo 'cmake_minimum_required(VERSION 3.16)'
        echo 'project(app C)'
        for consumer_snippet in "$@" cmake-link; do snippet "$consumer_snippet"; done
    } >CMakeLists.txt
}

# configure TARGET [ARGUMENT...]: cmake, with a toolchain file for the target unless it is the host.
configure() {
    configure_target=$1
    shift
    if [ "$configure_target" != host ]; then
        snippet toolchain | sed -e "s|arm-none-eabi-|$(fact "$configure_target.prefix")|" \
            -e "s|\"-mcpu.*\"|\"$(compile_flags "$configure_target")\"|" \
            -e "s|--specs=nosys.specs|$(link_flags "$configure_target")|" >toolchain.cmake
        set -- "$@" "-DCMAKE_TOOLCHAIN_FILE=$PWD/toolchain.cmake"
    fi
    cmake "$@"
}

# works TARGET PROGRAM: a host program runs; a firmware holds the library.
works() {
    symbols "$2" | grep -x 'defined GLOBAL mts_step'
    [ "$1" != host ] || "$2"
}

# Copies the source tree as it is now, without build products, into a folder.
copy_source() {
    mkdir -p "$1"
    git -C "$root" ls-files -z --cached --others --exclude-standard |
        tar -C "$root" --null --ignore-failed-read -T - -cf - | tar -C "$1" -xf -
}
