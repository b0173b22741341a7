/* Triangular factors: QR built a few rows at a time, and Cholesky. */
#ifndef FC_MATH_TRIANGULAR_H
#define FC_MATH_TRIANGULAR_H

#include "flightcode/workspace_size.h"
#include "math/elementary.h"

/* An affine function of n variables: n slopes, then the constant. */
#define FC_AFFINE_LENGTH (FC_MAX_VARIABLES + 1)

#define FC_FOLD_ROWS 4

/* Folds four affine rows into the upper triangle of their QR factorisation, by Householder
 * reflections, and spoils them. Afterwards |r z + constant| differs from the norm of all rows
 * folded so far only by what no z can change. Returns the work done. */
int32_t fc_fold_rows(double (*r)[FC_AFFINE_LENGTH], int32_t n, double (*rows)[FC_AFFINE_LENGTH]);

/* Rewrites an affine function of z as one of y = r z + constant. */
void fc_to_folded(const double (*r)[FC_AFFINE_LENGTH], int32_t n, double *affine);

/* Replaces y by its z. */
void fc_from_folded(const double (*r)[FC_AFFINE_LENGTH], int32_t n, double *y);

/* Symmetric and lower-triangular matrices are packed by rows. */
#define FC_PACKED_LENGTH(n) (((n) * ((n) + 1)) / 2)

static inline int32_t fc_packed(int32_t row, int32_t column)
{
    return FC_PACKED_LENGTH(row) + column;
}

/* Replaces a symmetric matrix by its factor l. False where it is not positive definite. */
bool fc_cholesky(double *packed, int32_t n);

/* x becomes: l's inverse times x; its transpose's inverse times x; l times x. */
void fc_lower_solve(const double *l, int32_t n, double *x);
void fc_lower_transposed_solve(const double *l, int32_t n, double *x);
void fc_lower_multiply(const double *l, int32_t n, double *x);

void fc_symmetric_multiply(const double *packed, int32_t n, const double *x, double *result);

/* Adds weight * x x' to a symmetric matrix. */
void fc_add_outer(double *packed, int32_t n, double weight, const double *x);

static inline double fc_inner(const double *a, const double *b, int32_t n)
{
    double sum = 0.0;
    for (int32_t i = 0; i < n; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

/* sum += weight * x */
static inline void fc_accumulate(double *restrict sum, double weight, const double *restrict x,
                                 int32_t n)
{
    for (int32_t i = 0; i < n; i++) {
        sum[i] += weight * x[i];
    }
}

/* result = weight * x; the two may be the same array. */
static inline void fc_copy_scaled(double *result, double weight, const double *x, int32_t n)
{
    for (int32_t i = 0; i < n; i++) {
        result[i] = weight * x[i];
    }
}

void fc_clear(double *x, int32_t n);

#endif
