/*
 * Start-up and timing for RV32 in machine mode. CSR instructions are spelled with .insn because newer assemblers want
 * "zicsr" in -march for their names, and older ones refuse that word.
 */
#include "board.h"

__asm__(".pushsection .start, \"ax\", @progbits\n"
        ".globl reset\n"
        "reset:\n"
        "    .insn i 0x73, 1, zero, zero, 0x304\n" /* csrw mie, zero */
        "    la t0, halt\n"
        "    .insn i 0x73, 1, zero, t0, 0x305\n" /* csrw mtvec, t0 */
        "    la sp, stack_top\n"
        "    tail start\n"
        ".balign 4\n"
        "halt:\n"
        "    j halt\n"
        ".popsection\n");

static uint32_t cycle_count(void)
{
    uint32_t count;
    /* csrr count, mcycle: -1280 is 0xB00 as a signed 12-bit number. */
    __asm__ volatile(".insn i 0x73, 2, %0, zero, -1280" : "=r"(count));
    return count;
}

void wait_cycles(uint32_t cycles)
{
    const uint32_t begin = cycle_count();
    while (cycle_count() - begin < cycles) {
    }
}
