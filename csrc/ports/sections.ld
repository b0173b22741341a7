/* The layout of every port. Its memory.ld, read first, defines ROM and RAM. */
ENTRY(fc_reset)

SECTIONS
{
    .text : {
        KEEP(*(.vectors))
        fc_core_start = .;
        *libflightcode.a:*(.text .text.* .rodata .rodata.*)
        fc_core_end = .;
        *(.text .text.* .rodata .rodata.* .sdata2 .sdata2.*)
        . = ALIGN(8);
    } > ROM

    /* Lowest in RAM, so that an overflow cannot reach the data. */
    .stack (NOLOAD) : ALIGN(16) {
        fc_stack_start = .;
        . += 64K;
        fc_stack_end = .;
    } > RAM

    .data : ALIGN(8) {
        fc_data_start = .;
        *(.data .data.* .sdata .sdata.*)
        . = ALIGN(8);
        fc_data_end = .;
    } > RAM AT > ROM
    fc_data_image = LOADADDR(.data);

    .bss (NOLOAD) : ALIGN(8) {
        fc_bss_start = .;
        *(.bss .bss.* .sbss .sbss.* COMMON)
        . = ALIGN(8);
        fc_bss_end = .;
    } > RAM AT > RAM

    /DISCARD/ : { *(.eh_frame .note.* .ARM.exidx*) }
}
