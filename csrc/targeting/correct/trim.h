/* The trim: a quasi-Newton descent of total delta-v along the constraints.
 *
 * Each step solves a quadratic model within the linearised constraints; Level II then restores the
 * path, and the step stands only if the restored path is cheaper. The curvature of the burns'
 * lengths, which grows without bound as one vanishes, is exact in the model. Only the rest is
 * learnt from the steps.
 */
#ifndef FC_TARGETING_CORRECT_TRIM_H
#define FC_TARGETING_CORRECT_TRIM_H

#include "targeting/correct/level_two.h"

#define FC_TRIM_MEMORY 4

typedef struct {
    int32_t size;
    double gradient[FC_MAX_TRIM_VARIABLES];
    double stiffness[FC_MAX_BURNS]; /* one, plus the multiplier of the burn's size limit */
    double rounding_km_s;
    double damping;
    double radius;

    /* Of the last accepted path, and the step being tried from it. */
    fc_vec3 base_kicks_km_s[FC_MAX_BURNS];
    double base_cost_km_s;
    double fraction;
    double step[FC_MAX_TRIM_VARIABLES];
    double slope_km_s, predicted_km_s; /* the first-order and the modelled change in cost */
    double base_lagrangian_gradient[FC_MAX_TRIM_VARIABLES];
    int32_t binding_count;
    int32_t binding_tag[FC_MAX_ACTIVE_ROWS];
    double binding_multiplier[FC_MAX_ACTIVE_ROWS];

    enum { FC_TRIM_CHOOSING, FC_TRIM_RESTORING, FC_TRIM_RETURNING } stage;
    int32_t iterations, attempts, setbacks, failures, idle_steps;
    double past_costs_km_s[FC_TRIM_MEMORY];
    double rival_km_s; /* a path that cannot hope to beat this is given up */

    fc_path base; /* that path, and that step */
    fc_move move;
    double kick_slopes[FC_MAX_BURNS][4]
                      [FC_MAX_TRIM_VARIABLES]; /* three components, and the length */
    double learnt[FC_PACKED_LENGTH(FC_MAX_TRIM_VARIABLES)];
    double hessian[FC_PACKED_LENGTH(FC_MAX_TRIM_VARIABLES)];
} fc_trim;

/* Level II must have just finished closing its path, unpolished. */
void fc_begin_trim(fc_trim *trim, fc_level_two *level, fc_task *task, double rival_km_s);

/* FC_FINISHED leaves Level II finished on the cheapest path found. With `stop` the trim finishes at
 * its next accepted path, and with `stop_if_affordable` at the first within the cost limits. */
fc_advance_result fc_advance_trim(fc_trim *trim, fc_level_two *level, fc_task *task, bool stop,
                                  bool stop_if_affordable);

#endif
