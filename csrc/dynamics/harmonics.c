/* The potential is the real part of a sum of K(n, m) I(n, m), where I are the irregular solid
 * harmonics (n - m)! P(n, m) exp(i m longitude) / r^(n + 1), in units of the field's radius.
 *
 * Scaled so, a derivative only shifts their indices: d/dz gives -I(n + 1, m), d/dx + i d/dy gives
 * -I(n + 1, m + 1), and d/dx - i d/dy gives I(n + 1, m - 1). Nothing is singular at the poles, and
 * the recursion does not divide.
 */
#include "dynamics/harmonics.h"

/* A row of I holds orders from -2, and two beyond the highest degree. */
#define ORDER_ZERO 2
#define ROW_LENGTH (ORDER_ZERO + FC_MAX_GRAVITY_DEGREE + 3)

typedef struct {
    double re, im;
} phasor;

void fc_set_harmonic(fc_gravity_field *field, int32_t degree, int32_t order, double c, double s)
{
    const double width = (2.0 * (double)degree) + 1.0;
    double factorials = 1.0;
    for (int32_t i = 2; i <= (degree + order); i++) {
        factorials *= (i <= (degree - order)) ? ((double)i * (double)i) : (double)i;
    }
    const double scale = fc_sqrt(((order == 0) ? width : (2.0 * width)) / factorials);
    double *term = field->terms[fc_harmonic_index(degree, order)];
    term[0] = scale * c;
    term[1] = (order == 0) ? 0.0 : (-scale * s);

    const double known = field->strength[degree];
    const double added = ((double)degree + 1.0) * ((double)degree + 1.0) * ((c * c) + (s * s));
    field->strength[degree] = fc_sqrt((known * known) + (width * added));
}

int32_t fc_significant_degree(const fc_gravity_field *field, double distance_km, double cutoff)
{
    const double ratio = field->radius_km / distance_km;
    double falloff = ratio;
    int32_t degree = 0;
    for (int32_t n = 2; (n <= field->degree) && (ratio < 1.25); n++) {
        falloff *= ratio;
        if ((field->strength[n] * falloff) > cutoff) {
            degree = n;
        }
    }
    return degree;
}

/* Overwrites the row of degree n - 2 with that of degree n, given the one between. */
static void next_row(phasor *row, const phasor *last, int32_t n, int32_t top_order, fc_vec3 over_r2,
                     double inverse_r2)
{
    const double odd = (2.0 * (double)n) - 1.0;
    const double axial = odd * over_r2.z;
    const int32_t count = (n <= top_order) ? n : (top_order + 1);
    int32_t weight = (n - 1) * (n - 1);
    for (int32_t m = 0; m < count; m++) {
        const double older = (double)weight * inverse_r2;
        phasor *term = &row[ORDER_ZERO + m];
        term->re = (axial * last[ORDER_ZERO + m].re) - (older * term->re);
        term->im = (axial * last[ORDER_ZERO + m].im) - (older * term->im);
        weight -= (2 * m) + 1;
    }
    if (n <= top_order) {
        const phasor corner = last[ORDER_ZERO + n - 1];
        row[ORDER_ZERO + n] = (phasor){odd * ((over_r2.x * corner.re) - (over_r2.y * corner.im)),
                                       odd * ((over_r2.x * corner.im) + (over_r2.y * corner.re))};
        /* Degree n + 2 reads this order, though with no weight. */
        row[ORDER_ZERO + n + 1] = (phasor){0.0, 0.0};
    }
    row[ORDER_ZERO - 1] = (phasor){-row[ORDER_ZERO + 1].re, row[ORDER_ZERO + 1].im};
    row[ORDER_ZERO - 2] = (phasor){row[ORDER_ZERO + 2].re, -row[ORDER_ZERO + 2].im};
}

/* Sums of products of K and I, kept as K's real part times I, and its imaginary part times I. */
typedef struct {
    phasor by_re, by_im;
} product_sum;

static inline void accumulate(product_sum *sum, const double k[2], phasor harmonic)
{
    sum->by_re.re += k[0] * harmonic.re;
    sum->by_re.im += k[0] * harmonic.im;
    sum->by_im.re += k[1] * harmonic.re;
    sum->by_im.im += k[1] * harmonic.im;
}

static phasor total(product_sum sum)
{
    return (phasor){sum.by_re.re - sum.by_im.im, sum.by_re.im + sum.by_im.re};
}

/* Adds one degree's terms to the sums with I's order shifted by -reach to reach. */
static inline void add_degree(const fc_gravity_field *field, int32_t degree, const phasor *row,
                              int32_t reach, product_sum *sums)
{
    const int32_t first = fc_harmonic_index(degree, 0);
    const int32_t last_order = (degree < field->order) ? degree : field->order;
    for (int32_t m = 0; m <= last_order; m++) {
        for (int32_t shift = -reach; shift <= reach; shift++) {
            accumulate(&sums[reach + shift], field->terms[first + m], row[ORDER_ZERO + m + shift]);
        }
    }
}

static fc_gradient gradient_from(const product_sum sums[5], double scale)
{
    const phasor down_two = total(sums[0]);
    const phasor down = total(sums[1]);
    const phasor up = total(sums[3]);
    const phasor up_two = total(sums[4]);
    const double zz = scale * total(sums[2]).re;
    const double xx_less_yy = 0.5 * scale * (up_two.re + down_two.re);
    return (fc_gradient){.xx = 0.5 * (xx_less_yy - zz),
                         .yy = -0.5 * (xx_less_yy + zz),
                         .zz = zz,
                         .xy = 0.25 * scale * (up_two.im - down_two.im),
                         .xz = 0.5 * scale * (up.re - down.re),
                         .yz = 0.5 * scale * (up.im + down.im)};
}

fc_vec3 fc_harmonic_gravity(const fc_gravity_field *field, double mu, int32_t degree,
                            fc_vec3 position_km, fc_gradient *gradient)
{
    const double per_km = 1.0 / field->radius_km;
    const fc_vec3 r = fc_scale(per_km, position_km);
    const double inverse_r2 = 1.0 / fc_dot(r, r);
    const fc_vec3 over_r2 = fc_scale(inverse_r2, r);
    phasor rows[2][ROW_LENGTH + 1];
    for (int32_t m = 0; m < 3; m++) {
        rows[0][ORDER_ZERO + m] = (phasor){0.0, 0.0};
        rows[1][ORDER_ZERO + m] = (phasor){0.0, 0.0};
    }
    rows[0][ORDER_ZERO].re = fc_sqrt(inverse_r2);

    product_sum first[3] = {0};
    product_sum second[5] = {0};
    const int32_t last_row = degree + ((gradient != NULL) ? 2 : 1);
    for (int32_t n = 1; n <= last_row; n++) {
        phasor *row = rows[n % 2];
        next_row(row, rows[(n + 1) % 2], n, field->order + 2, over_r2, inverse_r2);
        if ((n >= 3) && (n <= (degree + 1))) {
            add_degree(field, n - 1, row, 1, first);
        }
        if ((n >= 4) && (gradient != NULL)) {
            add_degree(field, n - 2, row, 2, second);
        }
    }
    const double scale = mu * per_km * per_km;
    if (gradient != NULL) {
        *gradient = gradient_from(second, scale * per_km);
    }
    const phasor down = total(first[0]);
    const phasor up = total(first[2]);
    return fc_scale(scale,
                    fc_vec(0.5 * (down.re - up.re), -0.5 * (down.im + up.im), -total(first[1]).re));
}
