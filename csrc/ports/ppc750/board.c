/* IBM's 40p as QEMU models it, with a 750 in its socket. The link runs over the 16550 UART. */
#include "ports/board.h"

#define UART ((volatile uint8_t *)0x800003f8u)
enum { UART_DATA = 0, UART_FIFO_CONTROL = 2, UART_LINE_CONTROL = 3, UART_STATUS = 5 };
enum { DATA_READY = 0x01, TRANSMITTER_EMPTY = 0x20, FIFO_OF_14 = 0xc1 };
enum { EIGHT_BITS = 0x03, DIVISOR_ACCESS = 0x80 };

#define KEYBOARD_COMMAND (*(volatile uint8_t *)0x80000064u)
enum { RESET_MACHINE = 0xfe };

void fc_board_init(void)
{
    UART[UART_LINE_CONTROL] = DIVISOR_ACCESS;
    UART[UART_DATA] = 1u; /* 115200 baud */
    UART[UART_LINE_CONTROL] = EIGHT_BITS;
    UART[UART_FIFO_CONTROL] = FIFO_OF_14;
}

size_t fc_board_read(uint8_t *bytes, size_t capacity)
{
    size_t count = 0u;
    while (count < capacity) {
        if ((UART[UART_STATUS] & DATA_READY) != 0u) {
            bytes[count++] = UART[UART_DATA];
        } else if (count > 0u) {
            break;
        }
    }
    return count;
}

void fc_board_write(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0u; i < size; i++) {
        while ((UART[UART_STATUS] & TRANSMITTER_EMPTY) == 0u) {
        }
        UART[UART_DATA] = bytes[i];
    }
}

uint32_t fc_board_clock(void)
{
    uint32_t time_base;
    __asm__ volatile("mftb %0" : "=r"(time_base));
    return time_base;
}

/* An instruction takes 32 ns, which is 16/5 ticks at 100 MHz. */
uint32_t fc_board_work_since(uint32_t clock)
{
    const uint64_t ticks = fc_board_clock() - clock;
    return (uint32_t)(((5u * ticks) + 8u) / 16u);
}

bool fc_board_counts_cycles(void)
{
    return false;
}

void fc_board_stop(void)
{
    for (;;) {
        KEYBOARD_COMMAND = RESET_MACHINE; /* with -no-reboot, a reset ends the emulator */
    }
}
