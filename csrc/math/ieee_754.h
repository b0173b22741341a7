/* Refuses a compiler's settings that would change the core's bits. A parent project's flags reach
 * the core, so each file checks its own. fc_self_test finds what only shows at run time. */
#ifndef FC_MATH_IEEE_754_H
#define FC_MATH_IEEE_754_H

#include <float.h>

/* These let the compiler drop the core's tests for NaN. */
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && (__FINITE_MATH_ONLY__ != 0))
#error "flightcode needs IEEE 754 arithmetic: no -Ofast, -ffast-math or -ffinite-math-only"
#endif

#if defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || defined(__NO_SIGNED_ZEROS__)
#error "flightcode needs IEEE 754 arithmetic: no -funsafe-math-optimizations, nor any part of it"
#endif

/* Clang has no macros for those, but refuses this pragma under them, and quotes its line. */
#if defined(__clang__) && (__clang_major__ >= 12)
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wignored-pragmas"
#pragma float_control(except, on, push) /* flightcode needs IEEE 754 arithmetic: no unsafe math */
#pragma float_control(pop)
#pragma clang diagnostic pop
#endif

/* Methods 0 and 1 evaluate a double as a double, and so do 16 to 64, of ISO/IEC TS 18661-3. */
#if defined(FLT_EVAL_METHOD) &&                                                                    \
    ((FLT_EVAL_METHOD < 0) || (FLT_EVAL_METHOD == 2) || (FLT_EVAL_METHOD > 64))
#error                                                                                             \
    "flightcode needs IEEE 754 arithmetic: no wider intermediates; on x86, use -msse2 -mfpmath=sse"
#endif

_Static_assert((FLT_RADIX == 2) && (DBL_MANT_DIG == 53) && (DBL_MAX_EXP == 1024),
               "flightcode needs IEEE 754 arithmetic: double must be binary64");
_Static_assert(sizeof(0.1) == sizeof(double),
               "flightcode needs IEEE 754 arithmetic: no -fsingle-precision-constant");

#endif
