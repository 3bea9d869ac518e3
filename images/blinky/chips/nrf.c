/* LED 1 and the J-Link's serial port on the nRF52840 DK and the nRF5340 DK. Addresses are those of Nordic's MDK. */
#include "board.h"
#include "kiln_build.h"

#if defined(KILN_CHIP_NRF52840)
#define PORT0 0x50000500
#define UARTE0 0x40002000
enum { LED_PIN = 13, TX_PIN = 6 };
#elif defined(KILN_CHIP_NRF5340)
/* The secure aliases: MCUboot starts the application in the secure state. */
#define PORT0 0x50842500
#define UARTE0 0x50008000
enum { LED_PIN = 28, TX_PIN = 20 };
#else
#error "This file is for the nRF52840 and the nRF5340."
#endif

#define PORT_SET REG32(PORT0 + 0x008)
#define PORT_CLEAR REG32(PORT0 + 0x00C)
#define PIN_CONFIG(pin) REG32(PORT0 + 0x200 + 4 * (pin))

#define UARTE_START_TX REG32(UARTE0 + 0x008)
#define UARTE_TX_ENDED REG32(UARTE0 + 0x120)
#define UARTE_ENABLE REG32(UARTE0 + 0x500)
#define UARTE_TX_PIN REG32(UARTE0 + 0x50C)
#define UARTE_BAUD_RATE REG32(UARTE0 + 0x524)
#define UARTE_TX_POINTER REG32(UARTE0 + 0x544)
#define UARTE_TX_COUNT REG32(UARTE0 + 0x548)
#define UARTE_CONFIG REG32(UARTE0 + 0x56C)

enum { PIN_OUTPUT_ONLY = 3, UARTE_ON = 8, BAUD_115200 = 0x01D60000 };

/* Both chips leave reset at 64 MHz. */
const uint32_t cycles_per_millisecond = 64000;

void board_init(void)
{
    /* High is dark for the LED and idle for the UART. */
    PORT_SET = 1u << LED_PIN | 1u << TX_PIN;
    PIN_CONFIG(LED_PIN) = PIN_OUTPUT_ONLY;
    PIN_CONFIG(TX_PIN) = PIN_OUTPUT_ONLY;

    /* Pins can only be chosen while the UART is off, and the bootloader may have used it. */
    UARTE_ENABLE = 0;
    UARTE_TX_PIN = TX_PIN;
    UARTE_BAUD_RATE = BAUD_115200;
    UARTE_CONFIG = 0;
    UARTE_ENABLE = UARTE_ON;
}

void led_set(bool on)
{
    if (on) {
        PORT_CLEAR = 1u << LED_PIN;
    } else {
        PORT_SET = 1u << LED_PIN;
    }
}

void uart_put(char byte)
{
    /* The UART's DMA reads RAM only. */
    static volatile char buffer;
    buffer = byte;
    UARTE_TX_POINTER = (uint32_t)&buffer;
    UARTE_TX_COUNT = 1;
    UARTE_TX_ENDED = 0;
    UARTE_START_TX = 1;
    while (UARTE_TX_ENDED == 0) {
    }
}
