/*
 * The blue LED (PB4) and UART 0 (TX on PB2) of the TLSR9518ADK80D. Addresses are those of Telink's B91 HAL. Power and
 * clocks stay as MCUboot sets them for this board: the processor at 48 MHz and the peripherals at 24 MHz.
 */
#include "board.h"

#define RESET_0 REG8(0x801401E0)
#define CLOCK_ENABLE_0 REG8(0x801401E4)

#define PORT_B_OUTPUT_DISABLE REG8(0x8014030A)
#define PORT_B_OUTPUT REG8(0x8014030B)
#define PORT_B_IS_GPIO REG8(0x8014030E)
#define PORT_B_FUNCTIONS_0_TO_3 REG8(0x80140332)
#define FUNCTION_BANK REG8(0x80140355)

#define UART_DATA(slot) REG8(0x80140080 + (slot))
#define UART_DIVIDER REG16(0x80140084)
#define UART_BIT_WIDTH REG8(0x80140086)
#define UART_FRAME REG8(0x80140087)
#define UART_QUEUED REG8(0x8014008C)

enum {
    LED_BIT = 1 << 4,
    TX_BIT = 1 << 2,
    TX_FUNCTION_MASK = 3 << 4,
    TX_FUNCTION_UART = 2 << 4,
    UART0_BIT = 1 << 2,
    DIVIDER_ENABLE = 1 << 15,
    PARITY_AND_STOP_BITS = 1 << 2 | 3 << 4,
    TX_QUEUE_LENGTH = 8,
};

const uint32_t cycles_per_millisecond = 48000;

void board_init(void)
{
    PORT_B_OUTPUT &= ~LED_BIT;
    PORT_B_IS_GPIO |= LED_BIT;
    PORT_B_OUTPUT_DISABLE &= ~LED_BIT;

    /* The reset, which is active low, also rewinds the transmit slot that the bootloader had reached. */
    RESET_0 &= ~UART0_BIT;
    RESET_0 |= UART0_BIT;
    CLOCK_ENABLE_0 |= UART0_BIT;

    /* 24 MHz / 16 / 13 is 115385 baud. Both registers hold one less. */
    UART_DIVIDER = DIVIDER_ENABLE | (16 - 1);
    UART_BIT_WIDTH = 13 - 1;
    UART_FRAME &= ~PARITY_AND_STOP_BITS;

    /* A pin's third function depends on this bank, and is the UART in bank 1. */
    FUNCTION_BANK |= 1;
    PORT_B_FUNCTIONS_0_TO_3 = (PORT_B_FUNCTIONS_0_TO_3 & ~TX_FUNCTION_MASK) | TX_FUNCTION_UART;
    PORT_B_IS_GPIO &= ~TX_BIT;
}

void led_set(bool on)
{
    PORT_B_OUTPUT = on ? PORT_B_OUTPUT | LED_BIT : PORT_B_OUTPUT & ~LED_BIT;
}

void uart_put(char byte)
{
    /* The four data registers must be written in turn. */
    static uint8_t slot;
    while (UART_QUEUED >> 4 >= TX_QUEUE_LENGTH) {
    }
    UART_DATA(slot) = byte;
    slot = (slot + 1) % 4;
}
