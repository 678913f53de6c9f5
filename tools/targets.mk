# The microcontroller targets, and how GCC builds C for each of them. Makefiles include this
# file, as in `$($(target).prefix)gcc $($(target).cpu)`. xtask and the link tests read it too, so
# every entry stays one line of the form `name = plain words`.
#
#   .prefix    what comes before `gcc`, `ld` and `nm`
#   .cpu       flags that select the processor and the float ABI
#   .libc      flags that select a small C library, for compiling and for linking
#   .packages  the Debian packages that hold the compiler and that library

MTS_TARGETS = thumbv6m-none-eabi thumbv7m-none-eabi thumbv7em-none-eabi thumbv7em-none-eabihf thumbv8m.main-none-eabi thumbv8m.main-none-eabihf riscv32imc-unknown-none-elf riscv32imac-unknown-none-elf

thumbv6m-none-eabi.prefix = arm-none-eabi-
thumbv6m-none-eabi.cpu = -mcpu=cortex-m0 -mthumb -mfloat-abi=soft
thumbv6m-none-eabi.libc = --specs=nano.specs
thumbv6m-none-eabi.packages = gcc-arm-none-eabi libnewlib-arm-none-eabi

thumbv7m-none-eabi.prefix = arm-none-eabi-
thumbv7m-none-eabi.cpu = -mcpu=cortex-m3 -mthumb -mfloat-abi=soft
thumbv7m-none-eabi.libc = --specs=nano.specs
thumbv7m-none-eabi.packages = gcc-arm-none-eabi libnewlib-arm-none-eabi

thumbv7em-none-eabi.prefix = arm-none-eabi-
thumbv7em-none-eabi.cpu = -mcpu=cortex-m4 -mthumb -mfloat-abi=soft
thumbv7em-none-eabi.libc = --specs=nano.specs
thumbv7em-none-eabi.packages = gcc-arm-none-eabi libnewlib-arm-none-eabi

thumbv7em-none-eabihf.prefix = arm-none-eabi-
thumbv7em-none-eabihf.cpu = -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16
thumbv7em-none-eabihf.libc = --specs=nano.specs
thumbv7em-none-eabihf.packages = gcc-arm-none-eabi libnewlib-arm-none-eabi

thumbv8m.main-none-eabi.prefix = arm-none-eabi-
thumbv8m.main-none-eabi.cpu = -mcpu=cortex-m33 -mthumb -mfloat-abi=soft
thumbv8m.main-none-eabi.libc = --specs=nano.specs
thumbv8m.main-none-eabi.packages = gcc-arm-none-eabi libnewlib-arm-none-eabi

thumbv8m.main-none-eabihf.prefix = arm-none-eabi-
thumbv8m.main-none-eabihf.cpu = -mcpu=cortex-m33 -mthumb -mfloat-abi=hard -mfpu=fpv5-sp-d16
thumbv8m.main-none-eabihf.libc = --specs=nano.specs
thumbv8m.main-none-eabihf.packages = gcc-arm-none-eabi libnewlib-arm-none-eabi

riscv32imc-unknown-none-elf.prefix = riscv64-unknown-elf-
riscv32imc-unknown-none-elf.cpu = -march=rv32imc -mabi=ilp32
riscv32imc-unknown-none-elf.libc = --specs=picolibc.specs
riscv32imc-unknown-none-elf.packages = gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf

riscv32imac-unknown-none-elf.prefix = riscv64-unknown-elf-
riscv32imac-unknown-none-elf.cpu = -march=rv32imac -mabi=ilp32
riscv32imac-unknown-none-elf.libc = --specs=picolibc.specs
riscv32imac-unknown-none-elf.packages = gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf
