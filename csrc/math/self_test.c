/* Each answer here follows from IEEE 754 alone. ULP is the spacing of doubles between 1 and 2. */
#include "flightcode/self_test.h"

#include "math/elementary.h"

#define ULP 0x1p-52

/* The same number, hidden from the compiler so that the processor does the work. */
static double unseen(double x)
{
    const volatile double stored = x;
    return stored;
}

/* Two ties, which go to the even neighbour: one down and one up. */
static bool rounds_to_nearest(void)
{
    const double half = unseen(0.5 * ULP);
    return ((unseen(1.0) + half) == 1.0) && ((unseen(1.0 + ULP) + half) == (1.0 + (2.0 * ULP)));
}

/* Only normal numbers are compared, as a processor that flushes takes any two others for equal. */
static bool keeps_subnormals(void)
{
    const double subnormal = unseen(unseen(0x1p-1022) * 0.25);
    return (subnormal * 0x1p1000) == 0x1p-24;
}

/* (1 + 2^-27)^2 is 1 + 2^-26 + 2^-54, and only an unrounded product keeps the last term. */
static bool fuses(void)
{
    const double x = unseen(1.0 + 0x1p-27);
    const double rounded = unseen(1.0 + 0x1p-26);
    return ((x * x) - rounded) == 0x1p-54;
}

/* The last three roots lie a hair under the midpoint of two doubles. */
static bool has_exact_sqrt(void)
{
    static const double cases[][2] = {{2.0, 0x1.6a09e667f3bcdp0}, /* rounded up */
                                      {3.0, 0x1.bb67ae8584caap0}, /* rounded down */
                                      {0x1.2p1001, 0x1.8p500},
                                      {0.0, 0.0},
                                      {1.0 + ULP, 1.0},
                                      {1.0 + (3.0 * ULP), 1.0 + ULP},
                                      {1.0 - (0.5 * ULP), 1.0 - (0.5 * ULP)}};
    bool exact = true;
    for (size_t i = 0u; i < (sizeof cases / sizeof cases[0]); i++) {
        const double root = fc_sqrt(unseen(cases[i][0]));
        exact = exact && (root == cases[i][1]);
    }
    return exact;
}

/* A sum with 2^60 loses the small term, and a NaN is neither under one nor at or over it. */
static bool computes_as_written(void)
{
    const double large = unseen(0x1p60);
    const double small = unseen(1.0);
    const double zero = unseen(0.0);
    const double not_a_number = zero / unseen(0.0);
    /* cppcheck-suppress incorrectLogicOperator ; true of every number, and false of NaN */
    const bool is_ordered = (not_a_number < 1.0) || (not_a_number >= 1.0);
    return (((large + small) - large) != small) && !is_ordered;
}

uint32_t fc_self_test(void)
{
    uint32_t faults = rounds_to_nearest() ? 0u : FC_WRONG_ROUNDING;
    faults |= keeps_subnormals() ? 0u : FC_FLUSHED_SUBNORMALS;
    faults |= fuses() ? FC_FUSED_MULTIPLY_ADD : 0u;
    faults |= has_exact_sqrt() ? 0u : FC_WRONG_SQRT;
    faults |= computes_as_written() ? 0u : FC_UNSAFE_MATH;
    return faults;
}
