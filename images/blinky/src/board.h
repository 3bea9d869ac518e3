#ifndef BLINKY_BOARD_H
#define BLINKY_BOARD_H

#include <stdbool.h>
#include <stdint.h>

#define REG8(address) (*(volatile uint8_t *)(address))
#define REG16(address) (*(volatile uint16_t *)(address))
#define REG32(address) (*(volatile uint32_t *)(address))

/* The processor's code calls this once it has a stack. It fills RAM and runs main. */
_Noreturn void start(void);
int main(void);

/* From the processor's code. */
void wait_cycles(uint32_t cycles);

/* From the chip's code. The UART is the one behind the board's console, at 115200 baud, 8N1. */
extern const uint32_t cycles_per_millisecond;
void board_init(void);
void led_set(bool on);
void uart_put(char byte);

#endif
