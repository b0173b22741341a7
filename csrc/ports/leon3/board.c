/* GRLIB's generic LEON3 as QEMU models it. The link runs over the APB UART. */
#include "ports/board.h"

#define UART ((volatile uint32_t *)0x80000100u)
enum { UART_DATA, UART_STATUS, UART_CONTROL };
enum { DATA_READY = 0x1, TRANSMITTER_EMPTY = 0x4, RECEIVE_TRANSMIT_AND_INTERRUPT = 0x7 };

#define INTERRUPTS ((volatile uint32_t *)0x80000200u)
enum { INTERRUPT_CLEAR = 3, INTERRUPT_MASK = 16, UART_INTERRUPT = 1 << 3 };

#define TIMER ((volatile uint32_t *)0x80000300u)
enum { SCALER_RELOAD = 1, TIMER_VALUE = 4, TIMER_RELOAD = 5, TIMER_CONTROL = 6 };
enum { ENABLE_RESTART_AND_LOAD = 0x7 };

#define PSR_TRAPS_ENABLED 0x20u

void fc_board_init(void)
{
    UART[UART_CONTROL] = RECEIVE_TRANSMIT_AND_INTERRUPT;
    INTERRUPTS[INTERRUPT_MASK] = UART_INTERRUPT;
    TIMER[SCALER_RELOAD] = 9u; /* 4 MHz, from 40 */
    TIMER[TIMER_RELOAD] = UINT32_MAX;
    TIMER[TIMER_CONTROL] = ENABLE_RESTART_AND_LOAD;
}

/* The wait is in power-down, which the UART's interrupt ends without a trap. It must not be a
 * spin: QEMU refills this UART only when the processor is idle. */
size_t fc_board_read(uint8_t *bytes, size_t capacity)
{
    INTERRUPTS[INTERRUPT_CLEAR] = UART_INTERRUPT;
    while ((UART[UART_STATUS] & DATA_READY) == 0u) {
        __asm__ volatile("wr %g0, %asr19");
        INTERRUPTS[INTERRUPT_CLEAR] = UART_INTERRUPT;
    }
    size_t count = 0u;
    while ((count < capacity) && ((UART[UART_STATUS] & DATA_READY) != 0u)) {
        bytes[count++] = (uint8_t)UART[UART_DATA];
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

/* The register windows are flushed first, so that the traps in what is timed always repeat. The
 * nested frames share this one's stack: only the older windows are stored. */
uint32_t fc_board_clock(void)
{
    __asm__ volatile(".rept 6; save %sp, 0, %sp; .endr; .rept 6; restore; .endr");
    return ~TIMER[TIMER_VALUE];
}

/* An instruction takes 1024 ns, which is 512/125 ticks at 4 MHz. */
uint32_t fc_board_work_since(uint32_t clock)
{
    const uint64_t ticks = ~TIMER[TIMER_VALUE] - clock;
    return (uint32_t)(((125u * ticks) + 256u) / 512u);
}

bool fc_board_counts_cycles(void)
{
    return false;
}

/* A trap with traps disabled halts the processor, and ends the emulator. */
void fc_board_stop(void)
{
    uint32_t psr;
    __asm__ volatile("rd %%psr, %0" : "=r"(psr));
    for (;;) {
        __asm__ volatile("wr %0, %%psr; nop; nop; nop; ta 0" : : "r"(psr & ~PSR_TRAPS_ENABLED));
    }
}
