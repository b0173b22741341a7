/* Reset and exception vectors of a PowerPC 750, in ROM at 0xfff00000, with translation off. */
    .section .vectors, "ax"
    .org 0x100
    .global fc_reset
fc_reset:
    li 0, 0x3040 /* MSR: FPU on, machine checks on, vectors in ROM */
    mtmsr 0
    isync
    mtfsfi 6, 0 /* no floating-point traps, */
    mtfsfi 7, 0 /* round to nearest, and keep subnormals */
    lis 1, (fc_stack_end - 16)@ha
    addi 1, 1, (fc_stack_end - 16)@l
    b fc_runtime_start

    .rept 22
    .balign 0x100
    b fc_runtime_trap
    .endr
