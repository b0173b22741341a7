/* A covariance as U D U', with U unit upper triangular and D diagonal. In that form no rounding can
 * make a variance negative. The methods are Bierman's and Thornton's. */
#ifndef FC_NAVIGATION_UD_FACTORS_H
#define FC_NAVIGATION_UD_FACTORS_H

#include "math/triangular.h"

/* The states, by the index of their first axis. Those that change with time come first. */
#define FC_POSITION 0
#define FC_VELOCITY 3
#define FC_ACCELERATION 6
#define FC_MOVING_STATES 9
#define FC_MISALIGNMENT 9
#define FC_HORIZON_BIAS 12 /* one for each fc_body */
#define FC_FILTER_STATES 14

/* Column j of U lies at fc_packed(j, 0), and has D's term in place of its one. */
typedef struct {
    double terms[FC_PACKED_LENGTH(FC_FILTER_STATES)];
} fc_ud;

/* A step of the moving states: x becomes transition x + inputs w, for noises w of these variances.
 */
typedef struct {
    double transition[FC_MOVING_STATES][FC_MOVING_STATES];
    double inputs[FC_MOVING_STATES][FC_MOVING_STATES];
    double variances[FC_MOVING_STATES];
} fc_linear_step;

/* The step that changes nothing: both matrices are the identity, and there is no noise. */
void fc_begin_linear_step(fc_linear_step *step);

void fc_ud_predict(fc_ud *ud, const fc_linear_step *step);

/* Takes in one measurement with these partials and this positive variance. Sets the gain, and
 * returns the variance of the innovation. */
double fc_ud_measure(fc_ud *ud, const double *partials, double variance, double *gain);

double fc_ud_covariance(const fc_ud *ud, int32_t row, int32_t column);

/* The sum of the variances of three states. */
double fc_ud_spread(const fc_ud *ud, int32_t first);

#endif
