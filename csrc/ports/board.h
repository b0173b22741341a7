/* What a port supplies to the target program and the C tests. The core needs none of it. */
#ifndef FC_PORTS_BOARD_H
#define FC_PORTS_BOARD_H

#include "flightcode/types.h"

void fc_board_init(void);

/* Waits for at least one byte from the host. Returns how many it stored. */
size_t fc_board_read(uint8_t *bytes, size_t capacity);

void fc_board_write(const uint8_t *bytes, size_t size);

/* A free-running clock, and the work done since an earlier reading of it. The work is counted in
 * instructions under an emulator, and in cycles on hardware. */
uint32_t fc_board_clock(void);
uint32_t fc_board_work_since(uint32_t clock);
bool fc_board_counts_cycles(void);

/* Ends the emulator, or halts. */
_Noreturn void fc_board_stop(void);

#endif
