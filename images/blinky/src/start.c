#include "board.h"

/* From blinky.ld. Volatile keeps the compiler from turning the loops into calls to a C library that is not there. */
extern volatile uint32_t data_start[], data_end[], bss_start[], bss_end[];
extern const uint32_t data_in_flash[];

_Noreturn void start(void)
{
    const uint32_t *initial = data_in_flash;
    for (volatile uint32_t *word = data_start; (uintptr_t)word < (uintptr_t)data_end; word++) {
        *word = *initial++;
    }
    for (volatile uint32_t *word = bss_start; (uintptr_t)word < (uintptr_t)bss_end; word++) {
        *word = 0;
    }

    main();
    for (;;) {
    }
}
