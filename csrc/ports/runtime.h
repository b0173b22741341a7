/* The bare-metal run time that every port shares. */
#ifndef FC_PORTS_RUNTIME_H
#define FC_PORTS_RUNTIME_H

#include "flightcode/types.h"

/* Start-up code calls this once it has a stack and a working FPU. It runs main. */
_Noreturn void fc_runtime_start(void);

/* Start-up code sends every trap here. */
_Noreturn void fc_runtime_trap(void);

/* The deepest that the stack has been since reset. */
uint32_t fc_runtime_stack_bytes(void);

/* Code and constants linked from the flight library. */
uint32_t fc_runtime_core_bytes(void);

#endif
