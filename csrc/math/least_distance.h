/* The shortest vector that meets a set of linear equations and inequalities, by Goldfarb and
 * Idnani's dual active-set method on a QR factorisation of the active rows. */
#ifndef FC_MATH_LEAST_DISTANCE_H
#define FC_MATH_LEAST_DISTANCE_H

#include "math/triangular.h"

/* low <= affine(x) <= high; an equation where the two are equal. */
typedef struct {
    double affine[FC_AFFINE_LENGTH];
    double low, high;
    bool enabled;
    int32_t tag;       /* the caller's */
    double multiplier; /* on success, x is the sum of each row's slopes times this */
} fc_row;

typedef struct {
    int32_t count;
    int32_t row[FC_MAX_ACTIVE_ROWS];
    double sense[FC_MAX_ACTIVE_ROWS]; /* +1 where held at `low`, -1 at `high` */
    double multiplier[FC_MAX_ACTIVE_ROWS];
    double basis[FC_MAX_ACTIVE_ROWS][FC_MAX_VARIABLES];
    double factor[FC_PACKED_LENGTH(FC_MAX_ACTIVE_ROWS)]; /* the rows are factor * basis */
    int32_t work;
} fc_active_set;

/* Solves for x[first] to x[n - 1]; earlier variables are held at zero.
 * False where the rows contradict each other. */
bool fc_least_distance(fc_active_set *set, fc_row *rows, int32_t row_count, int32_t first,
                       int32_t n, double *x);

#endif
