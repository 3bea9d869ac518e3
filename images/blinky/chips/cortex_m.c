/* Start-up and timing for Cortex-M4 and Cortex-M33. */
#include "board.h"

#define SYSTICK_CONTROL REG32(0xE000E010)
#define SYSTICK_RELOAD REG32(0xE000E014)
#define SYSTICK_CURRENT REG32(0xE000E018)
#define VECTOR_TABLE_OFFSET REG32(0xE000ED08)

enum { SYSTICK_ENABLE = 1 << 0, SYSTICK_PROCESSOR_CLOCK = 1 << 2, SYSTICK_EXPIRED = 1 << 16 };

extern uint32_t stack_top[];
void reset(void);

static void halt(void)
{
    for (;;) {
    }
}

/* Interrupts stay masked, so the table ends with the processor's own exceptions. */
__attribute__((section(".start"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[15])(void);
} vectors = {stack_top, {reset, halt, halt, halt, halt, halt, halt, 0, 0, 0, halt, halt, 0, halt, halt}};

void reset(void)
{
    __asm__ volatile("cpsid i");
    /* The bootloader may have left its own table in place. */
    VECTOR_TABLE_OFFSET = (uint32_t)&vectors;
    __asm__ volatile("dsb\n isb" ::: "memory");
    start();
}

/* SysTick has 24 bits, so this takes up to 2^24 cycles. */
void wait_cycles(uint32_t cycles)
{
    SYSTICK_RELOAD = cycles - 1;
    SYSTICK_CURRENT = 0;
    SYSTICK_CONTROL = SYSTICK_ENABLE | SYSTICK_PROCESSOR_CLOCK;
    while ((SYSTICK_CONTROL & SYSTICK_EXPIRED) == 0) {
    }
    SYSTICK_CONTROL = 0;
}
