/* The part of <math.h> that the C tests use, for ports that have no C library. */
#ifndef TESTS_LIBC_MATH_H
#define TESTS_LIBC_MATH_H

#define NAN __builtin_nan("")
#define INFINITY __builtin_inf()
#define isnan __builtin_isnan
#define isfinite __builtin_isfinite
#define fabs __builtin_fabs
#define sqrt __builtin_sqrt

double sin(double x);
double cos(double x);
double atan2(double y, double x);
double exp(double x);
double expm1(double x);
double log(double x);

static inline double tan(double x)
{
    return sin(x) / cos(x);
}

static inline double asin(double x)
{
    return atan2(x, sqrt((1.0 - x) * (1.0 + x)));
}

static inline double acos(double x)
{
    return atan2(sqrt((1.0 - x) * (1.0 + x)), x);
}

/* For positive x. */
static inline double pow(double x, double p)
{
    return exp(p * log(x));
}

static inline double hypot(double x, double y)
{
    return sqrt((x * x) + (y * y));
}

static inline double fmax(double a, double b)
{
    return (a > b) ? a : b;
}

static inline double fmin(double a, double b)
{
    return (a < b) ? a : b;
}

#endif
