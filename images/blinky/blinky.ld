/* Kiln writes this file from the flash layout. It defines the regions FLASH and RAM. */
INCLUDE kiln_memory.ld

ENTRY(reset)

SECTIONS
{
    .text : {
        /* MCUboot starts whatever is first: the vector table on Arm, the first instruction on RISC-V. */
        KEEP(*(.start))
        *(.text .text.*)
        *(.rodata .rodata.* .srodata .srodata.*)
        . = ALIGN(4);
    } > FLASH

    .data : ALIGN(4) {
        data_start = .;
        *(.data .data.* .sdata .sdata.*)
        . = ALIGN(4);
        data_end = .;
    } > RAM AT > FLASH
    data_in_flash = LOADADDR(.data);

    .bss (NOLOAD) : ALIGN(4) {
        bss_start = .;
        *(.bss .bss.* .sbss .sbss.* COMMON)
        . = ALIGN(4);
        bss_end = .;
    } > RAM AT > RAM

    stack_top = ORIGIN(RAM) + LENGTH(RAM);
    ASSERT(stack_top - bss_end >= 1024, "Less than 1 KiB of RAM is left for the stack.")

    /DISCARD/ : { *(.ARM.exidx*) *(.eh_frame) }
}
