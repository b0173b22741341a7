/* A correctly rounded square root from fused multiply-adds. It is kept apart from the 750's
 * estimate instruction so that a test can try every estimate that the hardware may give. */
#ifndef FC_PORTS_SQUARE_ROOT_H
#define FC_PORTS_SQUARE_ROOT_H

/* For x within 2^-900 to 2^900, and an estimate of 1 / sqrt(x) that is good to one part in 32. */
static inline __attribute__((always_inline)) double fc_root_from_estimate(double x, double estimate)
{
    /* Goldschmidt's steps give 9, 18 and 35 bits; Newton's leaves under one last place. */
    double root = x * estimate;
    double half_inverse = 0.5 * estimate;
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        const double error = __builtin_fma(-root, half_inverse, 0.5);
        root = __builtin_fma(root, error, root);
        half_inverse = __builtin_fma(half_inverse, error, half_inverse);
    }
    root = __builtin_fma(__builtin_fma(-root, root, x), half_inverse, root);

    /* Tuckerman's test, whose signs are exact: root is right where below * root < x <= root *
     * above, for its two neighbours. */
    const double over_half_a_place = 0x1.0000000000001p-53;
    const double above = __builtin_fma(root, over_half_a_place, root);
    const double below = __builtin_fma(-root, over_half_a_place, root);
    if (__builtin_fma(-root, above, x) > 0.0) {
        return above;
    }
    return (__builtin_fma(-root, below, x) > 0.0) ? root : below;
}

#endif
