/* The C tests' assertions. A NaN fails every comparison. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H

#include <math.h>
#include <stdio.h>

static int checks_made, checks_failed;

static inline void check(int holds, const char *what, const char *file, int line)
{
    checks_made++;
    if (!holds) {
        checks_failed++;
        printf("%s:%d: failed: %s\n", file, line, what);
    }
}

static inline void check_near(double value, double expected, double tolerance, const char *what,
                              const char *file, int line)
{
    const int holds = fabs(value - expected) <= tolerance;
    check(holds, what, file, line);
    if (!holds) {
        printf("  %.15g is not within %g of %.15g\n", value, tolerance, expected);
    }
}

#define CHECK(condition) check((condition), #condition, __FILE__, __LINE__)
#define CHECK_NEAR(value, expected, tolerance)                                                     \
    check_near((value), (expected), (tolerance), #value, __FILE__, __LINE__)

/* The exit status of a test program. */
static inline int checks_report(void)
{
    printf("%d checks, %d failed\n", checks_made, checks_failed);
    return (checks_failed > 0) || (checks_made == 0);
}

#endif
