/* The 750 has no square-root instruction, so the compiler calls this. */
#include "ports/ppc750/square_root.h"

double sqrt(double x);

static inline double root_in_range(double x)
{
    double estimate;
    __asm__("frsqrte %0, %1" : "=d"(estimate) : "d"(x));
    return fc_root_from_estimate(x, estimate);
}

double sqrt(double x)
{
    if (__builtin_expect((x > 0x1p-900) && (x < 0x1p900), 1)) {
        return root_in_range(x);
    }
    if (x < 0.0) {
        return __builtin_nan("");
    }
    if (!((x > 0.0) && (x < __builtin_inf()))) {
        return x; /* zero, infinity or NaN */
    }
    return (x < 1.0) ? (0x1p-200 * root_in_range(0x1p400 * x))
                     : (0x1p200 * root_in_range(0x1p-400 * x));
}
