#include "board.h"
#include "kiln_build.h"

static void print(const char *text)
{
    while (*text != '\0') {
        uart_put(*text++);
    }
}

static void wait_milliseconds(uint32_t count)
{
    while (count-- > 0) {
        wait_cycles(cycles_per_millisecond);
    }
}

int main(void)
{
    board_init();
    for (;;) {
        /* Once a second, so that a terminal opened after the reset sees it too. */
        print("blinky " KILN_VERSION_STRING " on " KILN_BOARD "\r\n");
        led_set(true);
        wait_milliseconds(500);
        led_set(false);
        wait_milliseconds(500);
    }
}
