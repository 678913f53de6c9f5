# shellcheck shell=sh
# Firmware gets the archive for its processor, or a refusal that says why not.

arm=arm-none-eabi-gcc riscv=riscv64-unknown-elf-gcc

# project LINE...: a CMakeLists.txt that has these lines before it adds the library.
project() {
    printf '%s\n' 'cmake_minimum_required(VERSION 3.16)' 'project(app C)' "$@" \
        "add_subdirectory(\"${root:?}\" mts)" >CMakeLists.txt
}

# configure_with COMPILER FLAGS [ARGUMENT...]. It leaves out CMAKE_SYSTEM_NAME, as many users do.
configure_with() {
    [ -f CMakeLists.txt ] || project
    compiler=$1 flags=$2
    shift 2
    cmake -S . -B out -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY \
        "-DCMAKE_C_COMPILER=$compiler" "-DCMAKE_C_FLAGS=$flags" "$@"
}

infers() {
    configure_with "$2" "$3" | grep -x -e "-- mts: building for $1"
}

infers_among_other_compile_options() {
    project 'add_compile_options("-fmacro-prefix-map=/My Projects/app=." -include app_config.h "-DNAME=it'\''s")' \
        'add_compile_options(-mcpu=cortex-m4 "SHELL:-imacros made_later.h -mfloat-abi=hard -mthumb")' \
        'add_compile_options(-I$<TARGET_FILE_DIR:app> $<$<COMPILE_LANGUAGE:CXX>:-fno-rtti>)'
    echo 'int main(void) { return 0; }' >main.c
    echo 'add_executable(app main.c)' >>CMakeLists.txt
    infers thumbv7em-none-eabihf $arm ''
}

shows_the_compilers_error() {
    project 'add_compile_options(-mcpu=cortex-m99)'
    fails_with 'unrecognized.*cortex-m99' configure_with $arm ''
}

refuses_an_unknown_processor() {
    fails_with 'processor .* is unknown.*set MTS_RUST_TARGET to one of: host.*riscv32imc' configure_with "$@"
}

builds_for_m0() {
    cmake --build out
    cmp out/mts/libmts.a "$(archive thumbv6m-none-eabi)"
}

takes_the_target_that_it_is_given() {
    configure_with $arm '' -DMTS_RUST_TARGET=thumbv6m-none-eabi
    builds_for_m0
}

# toolchain PREFIX SUFFIX TOOL...: Arm's tools under other names, which note each use in ./used.
toolchain() {
    prefix=$1 suffix=$2
    shift 2
    mkdir -p "$(dirname "$prefix")"
    for tool; do
        printf '#!/bin/sh\necho %s >>"%s/used"\nexec arm-none-eabi-%s "$@"\n' "$tool" "$PWD" "$tool" >"$prefix$tool$suffix"
        chmod +x "$prefix$tool$suffix"
    done
}

uses_the_binutils_beside_a_compiler_named_exe() {
    toolchain 'Arm Tools/arm-none-eabi-' .exe gcc ld objcopy readelf ar
    configure_with "$PWD/Arm Tools/arm-none-eabi-gcc.exe" -mcpu=cortex-m0
    builds_for_m0
    grep -x objcopy used
}

uses_the_binutils_on_the_path_if_the_compiler_stands_alone() {
    toolchain cache/arm-none-eabi- .exe gcc
    configure_with "$PWD/cache/arm-none-eabi-gcc.exe" -mcpu=cortex-m0
    builds_for_m0
}

uses_the_tool_prefix_that_it_is_given() {
    toolchain vendor/their- '' ld objcopy readelf ar
    configure_with $arm -mcpu=cortex-m0 "-DMTS_TOOL_PREFIX=$PWD/vendor/their-"
    builds_for_m0
    grep -x objcopy used
}

# xtask needs no shell, and CMake's one command for the archive must name none.
cmake_runs_no_script() {
    configure_with $arm -mcpu=cortex-m0
    grep -e ' -- archive ' out/mts/CMakeFiles/mts-archive.dir/build.make >commands
    lacks '\.sh\b|\b(ba)?sh ' commands
}

# links TARGET FLAG...: firmware of two files that include the header, with these flags for its processor.
links() {
    snippet program >main.c
    echo '#include <mts.h>' >second.c
    compile "$@" main.c second.c "$(archive "$1")" -Wl,--gc-sections -o app && works "$1" ./app
}

# lacks_what_the_archive_needs FEATURE TARGET FLAG...
lacks_what_the_archive_needs() {
    feature=$1
    shift
    fails_with "multiple definition of .mts_wrong_archive_needs_$feature" links "$@"
    fails_with "multiple definition of .mts_wrong_archive_needs_$feature" links "$@" -flto
    links "$@" -DMTS_NO_PROCESSOR_CHECK
}

# So the header need not check for the A extension.
uses_no_atomic_instruction() {
    binutil "$1" objdump -d --no-show-raw-insn "$(archive "$1")" | cut -s -f 2 >instructions
    grep -qx mul instructions
    lacks '^(amo|lr\.|sc\.)' instructions
}

check infers host cc ''
check infers thumbv6m-none-eabi $arm -mcpu=cortex-m0plus
check infers thumbv7m-none-eabi $arm -mcpu=cortex-m3
check infers thumbv7em-none-eabi $arm '-mcpu=cortex-m4 -mfloat-abi=softfp -mfpu=fpv4-sp-d16'
check infers thumbv7em-none-eabihf $arm '-mcpu=cortex-m7 -mfloat-abi=hard'
check infers thumbv8m.base-none-eabi $arm -mcpu=cortex-m23
check infers thumbv8m.main-none-eabihf $arm '-mcpu=cortex-m55 -mfloat-abi=hard'
check infers riscv32imc-unknown-none-elf $riscv '-march=rv32imc_zicsr -mabi=ilp32'
check infers riscv32imafc-unknown-none-elf $riscv '-march=rv32imafc -mabi=ilp32f'
check infers_among_other_compile_options
check shows_the_compilers_error
check takes_the_target_that_it_is_given

check refuses_an_unknown_processor $arm '' # as when the flags are on a target
check refuses_an_unknown_processor $arm -mcpu=cortex-r5 -DCMAKE_SYSTEM_NAME=Generic
check refuses_an_unknown_processor $riscv '-march=rv32ima -mabi=ilp32'
check refuses_an_unknown_processor $riscv '-march=rv64imac -mabi=lp64'
if [ "$(uname -m)" = x86_64 ]; then
    check refuses_an_unknown_processor cc -m32
    check refuses_an_unknown_processor cc -mx32
fi

check uses_the_binutils_beside_a_compiler_named_exe
check uses_the_binutils_on_the_path_if_the_compiler_stands_alone
check uses_the_tool_prefix_that_it_is_given
check cmake_runs_no_script

check links thumbv6m-none-eabi -mcpu=cortex-m23
check links thumbv7em-none-eabi -mcpu=cortex-m7
check links thumbv7em-none-eabihf -mcpu=cortex-m7 -mfpu=fpv5-d16
check links thumbv8m.main-none-eabi -mcpu=cortex-m33+nodsp
check links riscv32imac-unknown-none-elf -march=rv32imc
check uses_no_atomic_instruction riscv32imac-unknown-none-elf

check lacks_what_the_archive_needs riscv_c riscv32imc-unknown-none-elf -march=rv32im
check lacks_what_the_archive_needs riscv_m riscv32imac-unknown-none-elf -march=rv32iac
check lacks_what_the_archive_needs thumb2 thumbv7m-none-eabi -mcpu=cortex-m0
check lacks_what_the_archive_needs arm_dsp thumbv7em-none-eabi -mcpu=cortex-m3
check lacks_what_the_archive_needs armv8m thumbv8m.main-none-eabi -mcpu=cortex-m4
