/* Reset, trap table and register-window handlers of a LEON3. */
#define WINDOWS 8

    .macro vectors count, handler
    .rept \count
    ba,a \handler
    .balign 16
    .endr
    .endm

    .section .vectors, "ax"
    .global fc_reset
fc_reset:
    vectors 1, start
    vectors 4, trap
    vectors 1, window_overflow
    vectors 1, window_underflow
    vectors 249, trap

start:
    wr %g0, %wim
    set fc_reset, %g1
    wr %g1, %tbr
    set 0x1fa0, %g1 /* PSR: FPU on, interrupts masked, supervisor, traps on, window 0 */
    wr %g1, %psr
    wr %g0, 2, %wim
    nop
    nop
    set fc_stack_end - 96, %sp
    st %g0, [%sp]
    ld [%sp], %fsr /* round to nearest, with no floating-point traps */
    call fc_runtime_start
    nop

trap:
    wr %g0, %wim
    set fc_stack_end - 96, %sp
    call fc_runtime_trap
    nop

/* Stores the oldest window in its frame, and marks it as the invalid one. */
window_overflow:
    mov %g1, %l7
    rd %wim, %l3
    sll %l3, WINDOWS - 1, %l4
    srl %l3, 1, %g1
    or %l4, %g1, %g1
    save
    wr %g1, %wim
    std %l0, [%sp + 0]
    std %l2, [%sp + 8]
    std %l4, [%sp + 16]
    std %l6, [%sp + 24]
    std %i0, [%sp + 32]
    std %i2, [%sp + 40]
    std %i4, [%sp + 48]
    std %i6, [%sp + 56]
    restore
    mov %l7, %g1
    jmp %l1
    rett %l2

/* Loads the window that is being returned to, and moves the mark past it. */
window_underflow:
    rd %wim, %l3
    srl %l3, WINDOWS - 1, %l4
    sll %l3, 1, %l3
    wr %l3, %l4, %wim
    nop
    nop
    nop
    restore
    restore
    ldd [%sp + 0], %l0
    ldd [%sp + 8], %l2
    ldd [%sp + 16], %l4
    ldd [%sp + 24], %l6
    ldd [%sp + 32], %i0
    ldd [%sp + 40], %i2
    ldd [%sp + 48], %i4
    ldd [%sp + 56], %i6
    save
    save
    jmp %l1
    rett %l2
