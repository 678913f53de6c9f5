# shellcheck shell=sh
# The archives under Clang and lld. Debian's Clang has no C library for these targets, so it borrows GCC's.

# gcc_file TARGET NAME: the path of a library that the target's GCC would link.
gcc_file() {
    case $1:$2 in
    riscv*:libc.a) # Picolibc lies outside GCC's folders.
        echo "/usr/lib/picolibc/riscv64-unknown-elf/lib/$(binutil "$1" gcc -march=rv32im -mabi=ilp32 -print-multi-directory)/$2" ;;
    riscv*) binutil "$1" gcc -march=rv32im -mabi=ilp32 "-print-file-name=$2" ;;
    *)
        # shellcheck disable=SC2046 # A list of flags.
        binutil "$1" gcc $(fact "$1.cpu") "-print-file-name=$2" ;;
    esac
}

# clang_links TARGET [FLAG...]: links the guide's program and a second file that includes the header, as
# `app`. The flags come after the target's own, and so replace them.
clang_links() {
    clang_for=$1
    shift
    snippet program >main.c
    echo '#include <mts.h>' >second.c
    set -- "$@" main.c second.c "$(archive "$clang_for")"
    [ "$clang_for" = host ] ||
        set -- "$@" -ffreestanding -nostdlib -Wl,-e,main "$(gcc_file "$clang_for" libc.a)" "$(gcc_file "$clang_for" libgcc.a)"
    # shellcheck disable=SC2046 # A list of flags.
    clang-19 "--target=$(clang_target "$clang_for")" $(fact "$clang_for.cpu") -std=c99 -O1 -Wall -Wextra -pedantic -Werror \
        -I"${root:?}/include" -fuse-ld=lld -Wl,--gc-sections,--fatal-warnings "$@" -o app && works "$clang_for" ./app
}

links_every_function_under_lld() {
    # shellcheck disable=SC2046 # A list of flags.
    clang_links "$1" $(api | sed 's/^/-Wl,-u,/')
    readelf -p .comment app | grep LLD
    clang_links "$1" -flto
}

# lld_refuses NEED TARGET FLAG...: firmware with these flags lacks something that the target's archive needs.
lld_refuses() {
    need=$1
    shift
    fails_with "duplicate symbol: mts_wrong_archive_needs_$need" clang_links "$@"
    fails_with "duplicate symbol: mts_wrong_archive_needs_$need" clang_links "$@" -flto
    clang_links "$@" -DMTS_NO_PROCESSOR_CHECK
}

the_check_leaves_no_code_behind() {
    clang_links "$1"
    symbols app >listing
    grep mts_wrong_archive_needs_ listing
    lacks mts_lacks_ listing
}

cmake_infers_the_target_from_clang() {
    printf '%s\n' 'cmake_minimum_required(VERSION 3.16)' 'project(app C)' "add_subdirectory(\"$root\" mts)" >CMakeLists.txt
    cmake -S . -B out -DCMAKE_SYSTEM_NAME=Generic -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY -DCMAKE_C_COMPILER=clang-19 \
        "-DCMAKE_C_COMPILER_TARGET=$(clang_target "$1")" "-DCMAKE_C_FLAGS=$(fact "$1.cpu")"
    cmake --build out
    cmp out/mts/libmts.a "$(archive "$1")"
}

for target in host ${boards:?}; do
    check links_every_function_under_lld "$target"
done
check cmake_infers_the_target_from_clang thumbv7em-none-eabihf
check cmake_infers_the_target_from_clang riscv32imc-unknown-none-elf

check clang_links thumbv7em-none-eabi -mfloat-abi=softfp -mfpu=fpv4-sp-d16
check clang_links thumbv7em-none-eabihf -mcpu=cortex-m7 -mfpu=fpv5-d16
check clang_links thumbv6m-none-eabi -mcpu=cortex-m23
check the_check_leaves_no_code_behind thumbv6m-none-eabi

check lld_refuses hard_float_abi thumbv7em-none-eabihf -mfloat-abi=softfp
check lld_refuses hard_float_abi thumbv8m.main-none-eabihf -mfloat-abi=softfp
check lld_refuses soft_float_abi thumbv7em-none-eabi -mfloat-abi=hard -mfpu=fpv4-sp-d16
check lld_refuses thumb2 thumbv7m-none-eabi -mcpu=cortex-m0
check lld_refuses arm_dsp thumbv7em-none-eabi -mcpu=cortex-m3
check lld_refuses armv8m thumbv8m.main-none-eabi -mcpu=cortex-m4
check lld_refuses riscv_c riscv32imc-unknown-none-elf -march=rv32im
check lld_refuses riscv_m riscv32imac-unknown-none-elf -march=rv32iac
