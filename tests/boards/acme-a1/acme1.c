/* The LED and the UART of a chip that does not exist. */
#include "board.h"

#define LED REG32(0x4ACE0000)
#define UART_DATA REG32(0x4ACE1000)
#define UART_BUSY REG32(0x4ACE1004)

const uint32_t cycles_per_millisecond = 16000;

void board_init(void)
{
    LED = 0;
}

void led_set(bool on)
{
    LED = on;
}

void uart_put(char byte)
{
    while (UART_BUSY != 0) {
    }
    UART_DATA = (uint8_t)byte;
}
