# shellcheck shell=sh
# mts::freertos by each route, with the kernel's own CMake files and the code of docs/freertos.md.

freertos_config() {
    snippet config freertos
    printf '#define config%s\n' 'CPU_CLOCK_HZ 64000000' 'TICK_RATE_HZ ((TickType_t)1000)' 'MAX_PRIORITIES 2' \
        'MINIMAL_STACK_SIZE 128' 'USE_PREEMPTION 1' 'USE_TICK_HOOK 0' 'MAX_SYSCALL_INTERRUPT_PRIORITY 0x40' \
        'TICK_TYPE_WIDTH_IN_BITS TICK_TYPE_WIDTH_32_BITS' 'TOTAL_HEAP_SIZE 2048' \
        'ENABLE_MPU 0' 'ENABLE_FPU 0' 'ENABLE_TRUSTZONE 0'
}

# links_the_port TARGET KERNEL_PORT COMMAND: COMMAND is the CMake that provides mts::freertos.
links_the_port() {
    make -C "${root:?}/examples-c" BUILD="$PWD" "$PWD/sleep_plan.h"
    freertos_config >FreeRTOSConfig.h
    snippet start freertos >start.c
    cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.16)
project(app C)
$3
add_library(freertos_config INTERFACE)
target_include_directories(freertos_config INTERFACE .)
add_subdirectory("$("$root/examples-c/freertos/kernel/fetch.sh")" kernel)
add_executable(app "${programs:?}/freertos.c")
target_compile_options(app PRIVATE -Wall -Wextra -Wconversion -Werror)
target_link_libraries(app PRIVATE mts::freertos freertos_kernel)
target_link_options(app PRIVATE -Wl,--gc-sections)
END
    configure "$1" -S . -B out "-DFREERTOS_PORT=$2" -DFREERTOS_HEAP=4
    cmake --build out
    # The kernel's own tick, which the port must replace, is a weak symbol.
    symbols out/app | grep -x 'defined GLOBAL vPortSetupTimerInterrupt'
    symbols out/app | grep -x 'defined GLOBAL mts_idle_begin'
}

from_the_source() {
    links_the_port "$@" "add_subdirectory(\"$root\" mts)"
}

from_an_install() {
    configure "$1" -S "$root" -B mts-out "-DCMAKE_INSTALL_PREFIX=$PWD/first"
    cmake --build mts-out
    cmake --install mts-out
    mv first moved
    links_the_port "$@" 'find_package(mts REQUIRED PATHS moved NO_DEFAULT_PATH)'
}

from_a_pack() {
    mkdir mts
    tar -C mts --strip-components=1 -xzf "$("$root/tools/pack.sh" . "$1")"
    links_the_port "$@" 'add_subdirectory(mts)'
}

check from_the_source thumbv6m-none-eabi GCC_ARM_CM0
check from_an_install thumbv7em-none-eabihf GCC_ARM_CM4F
check from_a_pack thumbv8m.main-none-eabi GCC_ARM_CM33_NTZ_NONSECURE
