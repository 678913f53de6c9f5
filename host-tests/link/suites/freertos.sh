# shellcheck shell=sh
# mts::freertos by each route, with the kernel's own CMake files and the code of docs/freertos.md.

# freertos_config STOPWATCH
freertos_config() {
    snippet config freertos
    snippet "$1" freertos
    printf '#define config%s\n' 'CPU_CLOCK_HZ 64000000' 'TICK_RATE_HZ ((TickType_t)1000)' 'MAX_PRIORITIES 2' \
        'MINIMAL_STACK_SIZE 128' 'USE_PREEMPTION 1' 'USE_TICK_HOOK 0' 'MAX_SYSCALL_INTERRUPT_PRIORITY 0x40' \
        'TICK_TYPE_WIDTH_IN_BITS TICK_TYPE_WIDTH_32_BITS' 'TOTAL_HEAP_SIZE 2048' \
        'ENABLE_MPU 0' 'ENABLE_FPU 0' 'ENABLE_TRUSTZONE 0'
}

freertos_kernel() {
    "${root:?}/examples-c/freertos/kernel/fetch.sh"
}

# links_with STOPWATCH PROGRAM: builds the project that links_the_port has laid out.
links_with() {
    freertos_config "$1" >FreeRTOSConfig.h
    cp "${programs:?}/$2" app.c
    cmake --build out --clean-first
    # The kernel's own tick, which the port must replace, is a weak symbol.
    symbols out/app | grep -x 'defined GLOBAL vPortSetupTimerInterrupt'
    symbols out/app | grep -x 'defined GLOBAL mts_idle_begin'
}

# links_the_port TARGET KERNEL_PORT PORTS COMMAND: COMMAND is the CMake that provides mts::freertos,
# and PORTS is where that route leaves the folder.
links_the_port() {
    make -C "$root/examples-c" BUILD="$PWD" "$PWD/sleep_plan.h"
    touch app.c sleep.c start.c hal-tick.c FreeRTOSConfig.h
    cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.16)
project(app C)
$4
add_library(freertos_config INTERFACE)
target_include_directories(freertos_config INTERFACE .)
add_subdirectory("$(freertos_kernel)" kernel)
add_executable(app app.c sleep.c start.c hal-tick.c)
target_compile_options(app PRIVATE -Wall -Wextra -Wconversion -Werror)
target_link_libraries(app PRIVATE mts::freertos freertos_kernel)
target_link_options(app PRIVATE -Wl,--gc-sections)
END
    configure "$1" -S . -B out "-DFREERTOS_PORT=$2" -DFREERTOS_HEAP=4
    links_with own-stopwatch freertos.c
    snippet start freertos >start.c
    snippet hal-tick freertos >hal-tick.c
    for chip in nrf52 stm32l4; do
        cp "$3/freertos/${chip}_sleep.c.example" sleep.c
        links_with $chip freertos_chip.c
    done
}

from_the_source() {
    links_the_port "$@" "$root/ports" "add_subdirectory(\"$root\" mts)"
}

from_an_install() {
    configure "$1" -S "$root" -B mts-out "-DCMAKE_INSTALL_PREFIX=$PWD/first"
    cmake --build mts-out
    cmake --install mts-out
    mv first moved
    links_the_port "$@" moved/share/mts/ports 'find_package(mts REQUIRED PATHS moved NO_DEFAULT_PATH)'
}

from_a_pack() {
    mkdir mts
    tar -C mts --strip-components=1 -xzf "$("$root/tools/pack.sh" . "$1")"
    links_the_port "$@" mts/ports 'add_subdirectory(mts)'
}

# compiles_port FILE KERNEL_PORT [FLAG...]
compiles_port() {
    kernel=$(freertos_kernel) port_file=$1 kernel_port=$2
    shift 2
    compile thumbv7em-none-eabihf -c "$root/ports/freertos/$port_file" -I. "$@" \
        -isystem "$kernel/include" -isystem "$kernel/portable/GCC/$kernel_port"
}

refuses_a_kernel_port_that_never_sleeps() {
    freertos_config own-stopwatch >FreeRTOSConfig.h
    compiles_port mts_freertos.c ARM_CM4F
    fails_with the_kernels_port_must_have_tickless_idle compiles_port mts_freertos.c ARM_CM4_MPU
}

# masking_at STOPWATCH PRIORITY [FLAG...]: compiles the port with that configMAX_SYSCALL_INTERRUPT_PRIORITY.
masking_at() {
    freertos_config "$1" | sed "s/PRIORITY 0x40/PRIORITY $2/" >FreeRTOSConfig.h
    shift 2
    compiles_port mts_freertos.c ARM_CM4F "$@"
}

# refuses_a_mask_of_nothing STOPWATCH UNSOUND SOUND [FLAG]
refuses_a_mask_of_nothing() {
    fails_with configMAX_SYSCALL_INTERRUPT_PRIORITY_masks_nothing masking_at "$1" "$2" ${4:+"$4"}
    masking_at "$1" "$3" ${4:+"$4"}
}

# Nordic's port is like this: it shifts the priority itself, and names its registers as CMSIS does.
accepts_a_kernel_port_that_shifts_the_priority() {
    sed -e 's/( configMAX_SYSCALL_INTERRUPT_PRIORITY )/( configMAX_SYSCALL_INTERRUPT_PRIORITY << 5 )/' \
        -e 's/portNVIC_INT_CTRL_REG/SCB_ICSR/' "$(freertos_kernel)/portable/GCC/ARM_CM4F/portmacro.h" >portmacro.h
    masking_at nrf52 2
}

compiles_under_clang() {
    kernel=$(freertos_kernel)
    freertos_config "$1" >FreeRTOSConfig.h
    for file in "$root"/ports/freertos/*.c "$root/ports/freertos/$1_sleep.c.example"; do
        clang-19 --target=arm-none-eabi -mcpu=cortex-m4 -mfloat-abi=hard -ffreestanding -O2 -Wall -Wextra -Werror -I. \
            -I"$root/include" -I"$root/ports/freertos" -isystem "$kernel/include" -isystem "$kernel/portable/GCC/ARM_CM4F" \
            -xc -c "$file" -o port.o
    done
}

# refuses_a_missing_lead STOPWATCH FILE
refuses_a_missing_lead() {
    freertos_config "$1" | grep -v LEAD >FreeRTOSConfig.h
    fails_with 'needs .* MTS_STOPWATCH_LEAD' compiles_port "$2" ARM_CM4F
}

check from_the_source thumbv6m-none-eabi GCC_ARM_CM0
check from_an_install thumbv7em-none-eabihf GCC_ARM_CM4F
check from_a_pack thumbv8m.main-none-eabi GCC_ARM_CM33_NTZ_NONSECURE
check refuses_a_kernel_port_that_never_sleeps
check refuses_a_mask_of_nothing nrf52 0x1F 0x20
check refuses_a_mask_of_nothing stm32l4 0x0F '((uint8_t)0x10)'
check refuses_a_mask_of_nothing own-stopwatch 5 0x50 -DconfigPRIO_BITS=4
check refuses_a_mask_of_nothing own-stopwatch 0x10 0x20 -D__NVIC_PRIO_BITS=3
check refuses_a_mask_of_nothing own-stopwatch 0x100 4
check accepts_a_kernel_port_that_shifts_the_priority
check compiles_under_clang nrf52
check compiles_under_clang stm32l4
check refuses_a_missing_lead nrf52 mts_nrf52_rtc.c
check refuses_a_missing_lead stm32l4 mts_stm32l4_lptim.c
