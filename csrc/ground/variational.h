/* Coasts with their first and second derivatives, for the ground tools. None of this flies.
 *
 * Units are km and s. A state is position, then velocity.
 */
#ifndef FLIGHTCODE_GROUND_VARIATIONAL_H
#define FLIGHTCODE_GROUND_VARIATIONAL_H

#include "flightcode/propagate.h"

/* With a table, the core's gravity, and states are geocentric. Without one, two point masses that
 * rest on the x axis of a frame turning about z: one mass and no turn is the two-body problem. */
typedef struct {
    const fc_table *table;
    double mu_km3_s2[2];
    double x_km[2];
    double turn_rad_s;
} fcg_field;

/* An arc is a row of numbers: one of these many, each a prefix of the next. They are the end
 * state [6], the transition matrix [6][6], the covariance that white acceleration noise of unit
 * density adds [6][6], and the derivatives of those two by the start state, [6][6][6] each. */
#define FCG_STATE 6
#define FCG_TRANSITION 42
#define FCG_NOISE 78
#define FCG_TENSORS 510

/* The rate of a state, and that rate's Jacobian, as the first FCG_TRANSITION numbers of an arc.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_BAD_STATE or FC_OUTSIDE_TABLE.
 */
fc_status fcg_rates(const fcg_field *field, double time_s, const double *state, double *rates);

/* Flies each of `runs` states from the first of `time_count` times through the others, and writes
 * an arc of `size` numbers for each interval: arcs[runs][time_count - 1][size].
 *
 * Returns as fcg_rates does, FC_BAD_SETTINGS or FC_INTEGRATION_FAILED.
 */
fc_status fcg_coast(const fcg_field *field, const double *states, size_t runs,
                    const double *times_s, size_t time_count, size_t size, double *arcs);

/* The integrator's own steps along a coast, both ends included, as rows of time and state. They
 * crowd where the motion is quick.
 *
 * Returns as fcg_coast does; more than `capacity` rows is FC_INTEGRATION_FAILED.
 */
fc_status fcg_steps(const fcg_field *field, const double *state, double start_s, double end_s,
                    size_t capacity, double *rows, size_t *count);

#endif
