/* The target program: the core behind the packet link, on a bare board. */
#include "flightcode/link.h"
#include "ports/board.h"
#include "ports/runtime.h"

static fc_link link;

static void serve_packet(void)
{
    while (fc_link_has_work(&link)) {
        const uint32_t clock = fc_board_clock();
        fc_link_work(&link);
        fc_link_charge(&link, fc_board_work_since(clock));
    }
    fc_link_answer(&link, fc_runtime_stack_bytes());

    static uint8_t output[512];
    size_t count;
    while ((count = fc_link_transmit(&link, output, sizeof output)) > 0u) {
        fc_board_write(output, count);
    }
}

int main(void)
{
    const fc_platform platform = {FC_PORT_NAME, fc_board_counts_cycles(), fc_runtime_core_bytes()};
    fc_link_init(&link, &platform);
    for (;;) {
        static uint8_t input[512];
        const size_t count = fc_board_read(input, sizeof input);
        for (size_t i = 0u; i < count; i++) {
            if (fc_link_receive(&link, input[i])) {
                serve_packet();
            }
        }
    }
}
