/* Reset and trap table of a LEON3. The code is compiled flat, so there are no window traps. */
    .section .vectors, "ax"
trap_table:
    .global fc_reset
fc_reset:
    ba,a start
    .rept 255
    .balign 16
    ba,a trap
    .endr

start:
    wr %g0, %wim
    set trap_table, %g1
    wr %g1, %tbr
    set 0x1fa0, %g1 /* PSR: FPU on, interrupts masked, supervisor, traps on */
    wr %g1, %psr
    set fc_stack_end - 96, %sp
    st %g0, [%sp]
    ld [%sp], %fsr /* round to nearest, with no floating-point traps */
    call fc_runtime_start
    nop

trap:
    set fc_stack_end - 96, %sp
    call fc_runtime_trap
    nop
