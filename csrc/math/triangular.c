#include "math/triangular.h"

static void reflect(double *restrict top, double *restrict a, double *restrict b,
                    double *restrict c, double *restrict d, int32_t count)
{
    const double va = a[0];
    const double vb = b[0];
    const double vc = c[0];
    const double vd = d[0];
    const double length =
        fc_sqrt((top[0] * top[0]) + (va * va) + (vb * vb) + (vc * vc) + (vd * vd));
    /* The diagonal is kept positive, so that the basis turns smoothly as the rows change. */
    const double head = top[0] + length;
    const double scale = 1.0 / (length * head);
    top[0] = length;
    for (int32_t i = 1; i < count; i++) {
        const double along =
            scale * ((head * top[i]) + (va * a[i]) + (vb * b[i]) + (vc * c[i]) + (vd * d[i]));
        top[i] = (along * head) - top[i];
        a[i] -= along * va;
        b[i] -= along * vb;
        c[i] -= along * vc;
        d[i] -= along * vd;
    }
}

int32_t fc_fold_rows(double (*r)[FC_AFFINE_LENGTH], int32_t n, double (*rows)[FC_AFFINE_LENGTH])
{
    int32_t work = 20 * n;
    for (int32_t j = 0; j < n; j++) {
        const double size = (rows[0][j] * rows[0][j]) + (rows[1][j] * rows[1][j]) +
                            (rows[2][j] * rows[2][j]) + (rows[3][j] * rows[3][j]);
        if (size > (1.0 / FC_HUGE)) {
            reflect(&r[j][j], &rows[0][j], &rows[1][j], &rows[2][j], &rows[3][j], n + 1 - j);
            work += 120 + (25 * (n - j));
        }
    }
    return work;
}

void fc_to_folded(const double (*r)[FC_AFFINE_LENGTH], int32_t n, double *affine)
{
    for (int32_t j = 0; j < n; j++) {
        if (affine[j] != 0.0) {
            affine[j] /= r[j][j];
            fc_accumulate(&affine[j + 1], -affine[j], &r[j][j + 1], n - j);
        }
    }
}

void fc_from_folded(const double (*r)[FC_AFFINE_LENGTH], int32_t n, double *y)
{
    for (int32_t j = n - 1; j >= 0; j--) {
        y[j] = (y[j] - r[j][n] - fc_inner(&r[j][j + 1], &y[j + 1], n - 1 - j)) / r[j][j];
    }
}

bool fc_cholesky(double *packed, int32_t n)
{
    for (int32_t i = 0; i < n; i++) {
        double *row = &packed[fc_packed(i, 0)];
        fc_lower_solve(packed, i, row);
        const double pivot = row[i] - fc_inner(row, row, i);
        if (!(pivot > (1e-12 * fc_abs(row[i])))) {
            return false;
        }
        row[i] = fc_sqrt(pivot);
    }
    return true;
}

void fc_lower_solve(const double *l, int32_t n, double *x)
{
    for (int32_t i = 0; i < n; i++) {
        x[i] = (x[i] - fc_inner(&l[fc_packed(i, 0)], x, i)) / l[fc_packed(i, i)];
    }
}

void fc_lower_transposed_solve(const double *l, int32_t n, double *x)
{
    for (int32_t i = n - 1; i >= 0; i--) {
        x[i] /= l[fc_packed(i, i)];
        fc_accumulate(x, -x[i], &l[fc_packed(i, 0)], i);
    }
}

void fc_lower_multiply(const double *l, int32_t n, double *x)
{
    for (int32_t i = n - 1; i >= 0; i--) {
        x[i] = fc_inner(&l[fc_packed(i, 0)], x, i + 1);
    }
}

void fc_symmetric_multiply(const double *packed, int32_t n, const double *x, double *result)
{
    for (int32_t i = 0; i < n; i++) {
        result[i] = fc_inner(&packed[fc_packed(i, 0)], x, i + 1);
        fc_accumulate(result, x[i], &packed[fc_packed(i, 0)], i);
    }
}

void fc_add_outer(double *packed, int32_t n, double weight, const double *x)
{
    for (int32_t i = 0; i < n; i++) {
        fc_accumulate(&packed[fc_packed(i, 0)], weight * x[i], x, i + 1);
    }
}

void fc_clear(double *x, int32_t n)
{
    for (int32_t i = 0; i < n; i++) {
        x[i] = 0.0;
    }
}
