#include "ports/runtime.h"

#include "ports/board.h"

#define STACK_PAINT 0xa5c35a3cu

/* From sections.ld. */
extern uint32_t fc_data_image[], fc_data_start[], fc_data_end[], fc_bss_start[], fc_bss_end[];
extern uint32_t fc_stack_start[], fc_stack_end[], fc_core_start[], fc_core_end[];

int main(void);

static size_t words_between(const void *start, const void *end)
{
    return ((uintptr_t)end - (uintptr_t)start) / sizeof(uint32_t);
}

static void paint_stack(void)
{
    const size_t spared_words = 32u; /* this frame */
    const size_t words = words_between(fc_stack_start, __builtin_frame_address(0)) - spared_words;
    volatile uint32_t *stack = fc_stack_start;
    for (size_t i = 0u; i < words; i++) {
        stack[i] = STACK_PAINT;
    }
}

void fc_runtime_start(void)
{
    for (size_t i = 0u; i < words_between(fc_data_start, fc_data_end); i++) {
        fc_data_start[i] = fc_data_image[i];
    }
    for (size_t i = 0u; i < words_between(fc_bss_start, fc_bss_end); i++) {
        fc_bss_start[i] = 0u;
    }
    paint_stack();
    fc_board_init();
    (void)main();
    fc_board_stop();
}

void fc_runtime_trap(void)
{
    static const uint8_t message[] = "\nprocessor trap\n";
    fc_board_write(message, sizeof message - 1u);
    fc_board_stop();
}

uint32_t fc_runtime_stack_bytes(void)
{
    const size_t words = words_between(fc_stack_start, fc_stack_end);
    size_t untouched = 0u;
    while ((untouched < words) && (fc_stack_start[untouched] == STACK_PAINT)) {
        untouched++;
    }
    return (uint32_t)((words - untouched) * sizeof(uint32_t));
}

uint32_t fc_runtime_core_bytes(void)
{
    return (uint32_t)((uintptr_t)fc_core_end - (uintptr_t)fc_core_start);
}
