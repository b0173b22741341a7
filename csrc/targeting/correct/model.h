/* Level II's linear model of a path that Level I has closed. docs/method.md, (8) to (10).
 *
 * The papers solve one large system for the moves of all patch points. Its velocity-continuity rows
 * are block-triangular, so one sweep along the arcs' maps eliminates them, and leaves each point's
 * move as an affine function of far fewer variables: the points' times and the burns' controls.
 * A QR factorisation of those moves, scaled, gives variables y whose norm is that of the whole
 * move. The least y that meets the remaining constraints is the papers' minimum-norm step, and y =
 * 0 is the step that restores continuity alone.
 */
#ifndef FC_TARGETING_CORRECT_MODEL_H
#define FC_TARGETING_CORRECT_MODEL_H

#include "math/least_distance.h"
#include "targeting/correct/arc.h"

#define FC_NO_VARIABLE (-1)
#define FC_NO_KICK2 1e-24 /* (km/s)^2 */

typedef double fc_affine[FC_AFFINE_LENGTH];

/* Where a burn's controls are among the variables. */
typedef struct {
    int32_t point, kick, steering, throttle;
} fc_burn_variables;

typedef struct {
    int32_t size;
    /* The first variables only slide patch points along the path, and change no plan. */
    int32_t slides;
    int32_t time[FC_MAX_PATCH_POINTS];
    fc_burn_variables burns[FC_MAX_BURNS];

    int32_t row_count;
    double violation2; /* the squared violation of the rows that are not costs */
    double gaps2;      /* the squared velocity gaps, scaled */
    double largest_gap_km_s;
    fc_miss
        worst; /* the gap or the patch constraint that is furthest off, scaled as `worst_size` */
    double worst_size;

    /* The sweep's present point, and the changes there. */
    int32_t index;
    double total_dv_km_s, cutoff_s;
    fc_affine state[6]; /* before the kick, at a fixed time */
    fc_affine lowest;   /* of the arc that ends here */
    fc_affine log_mass, total_dv, cutoff;

    fc_affine norm[FC_MAX_VARIABLES]; /* y, as a function of the variables */
    fc_row rows[FC_MAX_ROWS + 1]; /* in y when the model is finished; the last takes any overflow */
} fc_model;

/* Sets the size, and where each time and control is among the variables. */
void fc_number_variables(fc_model *model, const fc_task *task, const fc_path *path);

/* The move of every point for a step y, which it spoils. */
void fc_move_for(const fc_model *model, fc_task *task, const fc_path *path, const fc_arc *arcs,
                 double *y, fc_move *move);

/* The slopes of a kick's length; zero where it has none, or under a nanometre a second. */
static inline fc_vec3 fc_size_slopes(fc_vec3 kick_km_s)
{
    return fc_scale(1.0 / fc_sqrt(fc_dot(kick_km_s, kick_km_s) + FC_NO_KICK2), kick_km_s);
}

static inline void fc_note_miss(fc_model *model, fc_miss miss, double size)
{
    if (size > model->worst_size) {
        model->worst = miss;
        model->worst_size = size;
    }
}

/* Rewrites an affine function of the variables as one of y. */
static inline void fc_in_step_variables(const fc_model *model, double *affine)
{
    fc_to_folded(model->norm, model->size, affine);
}

/* The change in one coordinate of the present point (0 to 5), its own time's change included. */
void fc_add_point_change(const fc_model *model, int32_t coordinate, double rate, double weight,
                         double *affine);

#endif
