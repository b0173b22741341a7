#include "navigation/ud_factors.h"

#define MOVING FC_MOVING_STATES
#define WIDTH (2 * FC_MOVING_STATES)

static double u_of(const fc_ud *ud, int32_t row, int32_t column)
{
    const double off_diagonal = (row < column) ? ud->terms[fc_packed(column, row)] : 0.0;
    return (row == column) ? 1.0 : off_diagonal;
}

void fc_begin_linear_step(fc_linear_step *step)
{
    *step = (fc_linear_step){0};
    for (int32_t i = 0; i < MOVING; i++) {
        step->transition[i][i] = 1.0;
        step->inputs[i][i] = 1.0;
    }
}

/* The new covariance is W diag(D, variances) W', with W = [transition U, inputs]. Weighted
 * Gram-Schmidt on the rows of W, from the last, gives its factors. The constant states come last,
 * so their columns of U are only multiplied by the transition. */
void fc_ud_predict(fc_ud *ud, const fc_linear_step *step)
{
    double w[MOVING][WIDTH];
    double weights[WIDTH];
    for (int32_t j = 0; j < FC_FILTER_STATES; j++) {
        double column[MOVING];
        for (int32_t i = 0; i < MOVING; i++) {
            column[i] = u_of(ud, i, j);
        }
        for (int32_t i = 0; i < MOVING; i++) {
            const double moved = fc_inner(step->transition[i], column, MOVING);
            if (j < MOVING) {
                w[i][j] = moved;
                w[i][MOVING + j] = step->inputs[i][j];
            } else {
                ud->terms[fc_packed(j, i)] = moved;
            }
        }
    }
    for (int32_t j = 0; j < MOVING; j++) {
        weights[j] = ud->terms[fc_packed(j, j)];
        weights[MOVING + j] = step->variances[j];
    }
    for (int32_t j = MOVING - 1; j >= 0; j--) {
        double weighted[WIDTH];
        for (int32_t k = 0; k < WIDTH; k++) {
            weighted[k] = weights[k] * w[j][k];
        }
        const double d = fc_inner(weighted, w[j], WIDTH);
        ud->terms[fc_packed(j, j)] = d;
        for (int32_t i = 0; i < j; i++) {
            const double u = (d > 0.0) ? (fc_inner(weighted, w[i], WIDTH) / d) : 0.0;
            ud->terms[fc_packed(j, i)] = u;
            fc_accumulate(w[i], -u, w[j], WIDTH);
        }
    }
}

/* With f = U' h and v = D f, the innovation's variance grows by f v with each state in turn. */
double fc_ud_measure(fc_ud *ud, const double *partials, double variance, double *gain)
{
    double total = variance;
    for (int32_t j = 0; j < FC_FILTER_STATES; j++) {
        double *column = &ud->terms[fc_packed(j, 0)];
        const double f = partials[j] + fc_inner(column, partials, j);
        const double v = column[j] * f;
        const double before = total;
        const double pull = -f / before;
        total += f * v;
        column[j] *= before / total;
        for (int32_t i = 0; i < j; i++) {
            const double u = column[i];
            column[i] = u + (pull * gain[i]);
            gain[i] += u * v;
        }
        gain[j] = v;
    }
    fc_copy_scaled(gain, 1.0 / total, gain, FC_FILTER_STATES);
    return total;
}

double fc_ud_covariance(const fc_ud *ud, int32_t row, int32_t column)
{
    double sum = 0.0;
    for (int32_t k = row; k < FC_FILTER_STATES; k++) {
        sum += u_of(ud, row, k) * ud->terms[fc_packed(k, k)] * u_of(ud, column, k);
    }
    return sum;
}

double fc_ud_spread(const fc_ud *ud, int32_t first)
{
    double sum = 0.0;
    for (int32_t i = first; i < (first + 3); i++) {
        sum += fc_ud_covariance(ud, i, i);
    }
    return sum;
}
