/* Oracles for the core's own functions, so they share nothing with them: plain Taylor series and
 * Newton's method, carried in pairs of doubles to about 100 bits. */
#include "math.h"

typedef struct {
    double high, low;
} pair;

static pair single(double x)
{
    return (pair){x, 0.0};
}

static pair exact_sum(double a, double b)
{
    const double sum = a + b;
    const double part = sum - a;
    return (pair){sum, (a - (sum - part)) + (b - part)};
}

static pair add(pair a, pair b)
{
    const pair sum = exact_sum(a.high, b.high);
    return exact_sum(sum.high, sum.low + a.low + b.low);
}

static pair halves(double x)
{
    const double spread = 134217729.0 * x;
    const double high = spread - (spread - x);
    return (pair){high, x - high};
}

static pair multiply(pair a, pair b)
{
    const pair x = halves(a.high), y = halves(b.high);
    const double product = a.high * b.high;
    const double lost = (x.high * y.high - product) + x.high * y.low + x.low * y.high;
    return exact_sum(product, (lost + x.low * y.low) + (a.high * b.low + a.low * b.high));
}

static pair divide(pair a, double b)
{
    const double quotient = a.high / b;
    return exact_sum(quotient, add(a, multiply(single(-quotient), single(b))).high / b);
}

/* The sum of x^n / n! from n = first, with signs that alternate over every second n or not at all.
 */
static pair series(pair x, int first, int alternating)
{
    pair term = (first == 0) ? single(1.0) : x;
    pair sum = term;
    for (int n = first + 1; fabs(term.high) > 1e-24 * fabs(sum.high); n++) {
        term = divide(multiply(term, x), n);
        if (alternating) {
            n++;
            term = divide(multiply(term, x), -n);
        }
        sum = add(sum, term);
    }
    return sum;
}

static pair less_multiples(double x, pair period, int *count)
{
    *count = (int)(x / period.high + ((x < 0.0) ? -0.5 : 0.5));
    return add(single(x), multiply(single(-*count), period));
}

static pair circular(double x, int first)
{
    int count;
    const pair rest = less_multiples(x, (pair){3.141592653589793, 1.2246467991473532e-16}, &count);
    return multiply(series(rest, first, 1), single((count % 2 == 0) ? 1.0 : -1.0));
}

static pair exponential(double x)
{
    int count;
    pair result =
        series(less_multiples(x, (pair){0.6931471805599453, 2.3190468138462996e-17}, &count), 0, 0);
    for (const double factor = (count > 0) ? 2.0 : 0.5; count != 0; count += (count > 0) ? -1 : 1) {
        result = (pair){factor * result.high, factor * result.low};
    }
    return result;
}

double sin(double x)
{
    return circular(x, 1).high;
}

double cos(double x)
{
    return circular(x, 0).high;
}

double exp(double x)
{
    return exponential(x).high;
}

double expm1(double x)
{
    return (fabs(x) < 0.5) ? series(single(x), 1, 0).high : add(exponential(x), single(-1.0)).high;
}

double log(double x)
{
    if (!(x > 0.0 && isfinite(x))) {
        return NAN;
    }
    double y = 0.0;
    for (double rest = x; rest > 1.5 || rest < 0.75; rest *= (rest > 1.0) ? 0.5 : 2.0) {
        y += (rest > 1.0) ? 0.693 : -0.693;
    }
    for (int i = 0; i < 7; i++) {
        y += add(multiply(single(x), exponential(-y)), single(-1.0)).high;
    }
    return y;
}

double atan2(double y, double x)
{
    if (x == 0.0 && y == 0.0) {
        return 0.0;
    }
    /* Each turn by the sine of what is left cubes the error. */
    const double from_axis = 1.5707963267948966 * (1.0 - x / (fabs(x) + fabs(y)));
    double angle = (y < 0.0) ? -from_axis : from_axis;
    for (int i = 0; i < 3; i++) {
        const pair across =
            add(multiply(single(y), circular(angle, 0)), multiply(single(-x), circular(angle, 1)));
        angle += across.high / hypot(x, y);
    }
    return angle;
}
