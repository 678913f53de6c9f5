/* One layout for every board. The command line gives the addresses and sizes of its memory. */
MEMORY {
    FLASH (rx) : ORIGIN = flash_origin, LENGTH = flash_length
    RAM (rw) : ORIGIN = ram_origin, LENGTH = ram_length
}
ENTRY(reset)

SECTIONS {
    .start : { KEEP(*(.start)) } > FLASH

    /* Apart, so that `size -A` tells the helpers and the program's constants from the code. */
    .mts : { *libmts.a:*(.text* .rodata* .srodata*) } > FLASH
    .helpers : { *.a:*(.text* .rodata* .srodata*) } > FLASH
    .text : { *(.text*) } > FLASH
    .constants : { *(.rodata* .srodata*) } > FLASH

    /* First in RAM, so that an overflow runs off its start, and not into the data. */
    .stack (NOLOAD) : { . += 4K; stack_top = .; } > RAM
    .data : ALIGN(8) { data_start = .; *(.data* .sdata*) data_end = .; } > RAM AT > FLASH
    .bss : { bss_start = .; *(.bss* .sbss* COMMON) bss_end = .; } > RAM
    data_image = LOADADDR(.data);

    /DISCARD/ : { *(.ARM.exidx* .eh_frame) }
}
