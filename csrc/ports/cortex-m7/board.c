/* Arm's MPS2 AN500 as QEMU models it. The link runs over semihosting, which is a hundred times as
 * fast there as the UART. */
#include "ports/board.h"

#define TIMER ((volatile uint32_t *)0x40000000u)
enum { TIMER_CONTROL, TIMER_VALUE, TIMER_RELOAD };

enum { SYS_OPEN = 0x01, SYS_WRITE = 0x05, SYS_READ = 0x06, SYS_EXIT = 0x18 };
enum { MODE_READ = 1, MODE_WRITE = 5, APPLICATION_EXIT = 0x20026 };

static uintptr_t input, output;

static uintptr_t semihost(uintptr_t operation, uintptr_t argument)
{
    register uintptr_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static uintptr_t semihost_3(uintptr_t operation, uintptr_t a, uintptr_t b, uintptr_t c)
{
    const uintptr_t block[3] = {a, b, c};
    return semihost(operation, (uintptr_t)block);
}

void fc_board_init(void)
{
    static const char console[] = ":tt";
    input = semihost_3(SYS_OPEN, (uintptr_t)console, MODE_READ, sizeof console - 1u);
    output = semihost_3(SYS_OPEN, (uintptr_t)console, MODE_WRITE, sizeof console - 1u);
    TIMER[TIMER_RELOAD] = UINT32_MAX;
    TIMER[TIMER_CONTROL] = 1u;
}

size_t fc_board_read(uint8_t *bytes, size_t capacity)
{
    const size_t unfilled = semihost_3(SYS_READ, input, (uintptr_t)bytes, capacity);
    if (unfilled >= capacity) {
        fc_board_stop(); /* the host has gone */
    }
    return capacity - unfilled;
}

void fc_board_write(const uint8_t *bytes, size_t size)
{
    (void)semihost_3(SYS_WRITE, output, (uintptr_t)bytes, size);
}

uint32_t fc_board_clock(void)
{
    return ~TIMER[TIMER_VALUE];
}

/* An instruction takes 128 ns, which is 16/5 ticks at 25 MHz. */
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
        (void)semihost(SYS_EXIT, APPLICATION_EXIT);
    }
}
