/* Reset and exception vectors of a Cortex-M7. */
    .syntax unified
    .section .vectors, "ax"
    .word fc_stack_end
    .word fc_reset
    .rept 14
    .word fc_runtime_trap
    .endr

    .global fc_reset
    .thumb_func
fc_reset:
    ldr r0, =0xe000ed88 /* CPACR: full access to the FPU */
    ldr r1, =0x00f00000
    str r1, [r0]
    dsb
    isb
    movs r0, #0 /* round to nearest, and keep subnormals */
    vmsr fpscr, r0
    b fc_runtime_start
