#include "targeting/correct/sweep.h"

#include "targeting/correct/constraints.h"
#include "targeting/correct/patch_constraints.h"

/* What counts as a unit move, beside a point's distance from its body and an arc's duration.
 * Empirical: they only choose among the steps that all meet the constraints. */
#define UNIT_WAIT_S 1e5
#define UNIT_KICK_KM_S 0.05 /* plus a share of the kick itself */
#define UNIT_KICK_SHARE 0.5
#define SHORTEST_STEERED_S 30.0 /* a unit of steering turns a radian in the burn, plus this */

/* A row this near to binding needs its true value. For the others, an estimate does. */
#define MISSED_CONCERN_KM 2.0

void fc_begin_sweep(fc_sweep *sweep, fc_model *model, const fc_task *task, const fc_path *path,
                    double tolerance)
{
    sweep->tolerance = tolerance;
    sweep->stage = FC_SWEEP_ARRIVING;
    fc_number_variables(model, task, path);
    const int32_t length = model->size + 1;
    for (int32_t i = 0; i < model->size; i++) {
        fc_clear(&model->norm[i][i], length - i);
    }
    for (int32_t i = 0; i < 6; i++) {
        fc_clear(model->state[i], length);
    }
    fc_clear(model->log_mass, length);
    fc_clear(model->total_dv, length);
    model->total_dv_km_s = 0.0;
    model->row_count = 0;
    model->violation2 = 0.0;
    model->gaps2 = 0.0;
    model->largest_gap_km_s = 0.0;
    model->worst = (fc_miss){FC_MISS_NOTHING, 0, 0.0, 0.0};
    model->worst_size = 0.0;
    model->index = 0;
}

static void clear_rows(fc_affine *rows, int32_t size)
{
    for (int32_t i = 0; i < FC_FOLD_ROWS; i++) {
        fc_clear(rows[i], size + 1);
    }
}

static void weigh_point(fc_model *model, fc_task *task, const fc_path *path, const fc_arc *arc)
{
    const int32_t k = model->index;
    const fc_state *state = &path->points[k].patch.state;
    const double per_km = 1.0 / fc_norm_of(&state->position_km);
    fc_affine rows[FC_FOLD_ROWS];
    clear_rows(rows, model->size);
    for (int32_t i = 0; i < 3; i++) {
        fc_add_point_change(model, i, fc_component(&arc->arrival_km_s, i), per_km, rows[i]);
    }
    rows[3][model->time[k]] = 1.0 / UNIT_WAIT_S;
    if (k > 0) {
        const double per_s = 1.0 / (state->time_s - path->points[k - 1].patch.state.time_s);
        rows[3][model->time[k]] = per_s;
        rows[3][model->time[k - 1]] = -per_s;
    }
    task->work += fc_fold_rows(model->norm, model->size, rows);
}

/* A kick's change counts from the value that Level I was given, not the one that it left, so that
 * closing a rough path does not leave its errors in the burns. */
static void weigh_burn(fc_model *model, fc_task *task, const fc_point *point, const fc_arc *arc)
{
    const fc_burn_variables *burn = &model->burns[point->patch.burn];
    const double given_km_s = fc_distance(&point->control.kick_km_s, &arc->kick_change_km_s);
    const double weight = 1.0 / (UNIT_KICK_KM_S + (UNIT_KICK_SHARE * given_km_s));
    fc_affine rows[FC_FOLD_ROWS];
    clear_rows(rows, model->size);
    for (int32_t i = 0; i < 3; i++) {
        rows[i][burn->kick + i] = weight;
        rows[i][model->size] = weight * fc_component(&arc->kick_change_km_s, i);
    }
    if (burn->throttle != FC_NO_VARIABLE) {
        rows[3][burn->throttle] = 1.0;
    }
    task->work += fc_fold_rows(model->norm, model->size, rows);
    if (burn->steering != FC_NO_VARIABLE) {
        clear_rows(rows, model->size);
        for (int32_t i = 0; i < 3; i++) {
            rows[i][burn->steering + i] = SHORTEST_STEERED_S + arc->burn_s;
        }
        task->work += fc_fold_rows(model->norm, model->size, rows);
    }
}

/* The change in the logarithm of thrust over mass. */
static void add_thrust_change(const fc_model *model, const fc_point *point, double weight,
                              double *affine)
{
    const int32_t throttle = model->burns[point->patch.burn].throttle;
    fc_accumulate(affine, -weight, model->log_mass, model->size + 1);
    if (throttle != FC_NO_VARIABLE) {
        affine[throttle] += weight / point->control.throttle;
    }
}

static void add_three(double *affine, int32_t first, fc_vec3 slopes)
{
    if (first != FC_NO_VARIABLE) {
        fc_store(&affine[first], fc_add(fc_load(&affine[first]), slopes));
    }
}

/* One row of the recursion (9). */
static void carry_row(const fc_model *model, const fc_point *point, const double *map,
                      double *affine)
{
    const int32_t length = model->size + 1;
    for (int32_t c = 0; c < length; c++) {
        affine[c] = (map[0] * model->state[0][c]) + (map[1] * model->state[1][c]) +
                    (map[2] * model->state[2][c]) + (map[3] * model->state[3][c]) +
                    (map[4] * model->state[4][c]) + (map[5] * model->state[5][c]);
    }
    affine[model->time[model->index]] += map[FC_MAP_START_TIME];
    if (point->patch.burn == FC_NO_BURN) {
        affine[model->size] -= fc_dot(fc_load(&map[FC_MAP_KICK]), point->control.kick_km_s);
    } else {
        const fc_burn_variables *burn = &model->burns[point->patch.burn];
        add_three(affine, burn->kick, fc_load(&map[FC_MAP_KICK]));
        add_three(affine, burn->steering, fc_load(&map[FC_MAP_STEERING]));
        add_thrust_change(model, point, map[FC_MAP_THRUST], affine);
    }
}

static void carry_state(fc_model *model, const fc_point *point, const fc_arc *arc)
{
    fc_affine next[6];
    for (int32_t i = 0; i < 6; i++) {
        carry_row(model, point, arc->map[i], next[i]);
    }
    carry_row(model, point, arc->map[FC_MAP_LOWEST], model->lowest);
    model->lowest[model->time[model->index + 1]] += arc->lowest_rate_km_s;
    for (int32_t i = 0; i < 6; i++) {
        fc_copy_scaled(model->state[i], 1.0, next[i], model->size + 1);
    }
}

/* The cut-off time, the total delta-v and the mass after the present point's burn. */
static void carry_burn(fc_model *model, const fc_task *task, const fc_point *point,
                       const fc_arc *arc)
{
    const fc_engine *engine = fc_engine_at(task, point);
    const int32_t kick = model->burns[point->patch.burn].kick;
    const fc_vec3 along = fc_size_slopes(point->control.kick_km_s);
    model->cutoff_s = point->patch.state.time_s + arc->burn_s;
    model->total_dv_km_s += fc_norm_of(&point->control.kick_km_s);
    fc_clear(model->cutoff, model->size + 1);
    model->cutoff[model->time[model->index]] = 1.0;
    add_three(model->total_dv, kick, along);
    if (engine != NULL) {
        const double duration_per_kick = fc_duration_per_kick(engine, &point->control, arc);
        add_three(model->cutoff, kick, fc_scale(duration_per_kick, along));
        add_thrust_change(model, point, -arc->burn_s, model->cutoff);
        add_three(model->log_mass, kick, fc_scale(-1.0 / fc_exhaust_speed(engine->isp_s), along));
    }
}

static void note_gap(fc_model *model, const fc_task *task, const fc_point *point)
{
    const fc_state *state = &point->patch.state;
    const double gap_km_s = fc_norm_of(&point->control.kick_km_s);
    const double scaled =
        gap_km_s * fc_time_scale_at(task, state) / fc_norm_of(&state->position_km);
    model->largest_gap_km_s = fc_max(model->largest_gap_km_s, gap_km_s);
    model->gaps2 += scaled * scaled;
    fc_note_miss(model, (fc_miss){FC_MISS_CONTINUITY, model->index, gap_km_s, 0.0}, scaled);
}

static fc_advance_result cross_point(fc_model *model, fc_task *task, const fc_path *path,
                                     const fc_arc *arcs)
{
    const fc_point *point = &path->points[model->index];
    const fc_arc *arc = &arcs[model->index];
    task->work += 2000 + (200 * model->size);
    weigh_point(model, task, path, arc);
    fc_constrain_point(model, task, path, arc);
    if (task->patches != NULL) {
        fc_constrain_patch(model, task, path, arc);
    }
    if (model->index == (path->count - 1)) {
        fc_constrain_end(model, task, point, arc);
        const bool fits = model->row_count <= FC_MAX_ROWS;
        for (int32_t i = 0; fits && (i < model->row_count); i++) {
            fc_in_step_variables(model, model->rows[i].affine);
            task->work += 2 * model->size * (model->size + 10);
        }
        return fits ? FC_FINISHED : FC_FAILED;
    }
    carry_state(model, point, arc);
    fc_constrain_floor(model, task, arc);
    if (point->patch.burn == FC_NO_BURN) {
        note_gap(model, task, point);
    } else {
        weigh_burn(model, task, point, arc);
        carry_burn(model, task, point, arc);
        fc_constrain_cutoff(model, task, point);
    }
    model->index++;
    return FC_WORKING;
}

static fc_advance_result miss_burn(fc_sweep *sweep, fc_model *model, fc_task *task,
                                   const fc_point *point)
{
    const fc_missed_result result = fc_advance_missed_rows(&sweep->missed, task, point);
    if (result == FC_MISSED_HAS_ROW) {
        fc_affine change;
        carry_row(model, point, sweep->missed.slopes, change);
        fc_constrain_missed_burn(model, task, point->patch.burn, &sweep->missed, change);
        task->work += 1000 + (30 * model->size);
    }
    if (result == FC_MISSED_DONE) {
        sweep->stage = FC_SWEEP_CROSSING;
    }
    return (result == FC_MISSED_FAILED) ? FC_FAILED : FC_WORKING;
}

fc_advance_result fc_advance_sweep(fc_sweep *sweep, fc_model *model, fc_task *task,
                                   const fc_path *path, const fc_arc *arcs)
{
    const fc_point *point = &path->points[model->index];
    if ((sweep->stage == FC_SWEEP_ARRIVING) && (point->patch.burn != FC_NO_BURN) &&
        task->problem.limits.missed_burn_altitude_km.set) {
        sweep->stage = FC_SWEEP_MISSING;
        fc_begin_missed_rows(&sweep->missed, task, point, &arcs[model->index], sweep->tolerance,
                             FC_LOOSE_TOLERANCE, MISSED_CONCERN_KM);
    }
    if (sweep->stage == FC_SWEEP_MISSING) {
        return miss_burn(sweep, model, task, point);
    }
    sweep->stage = FC_SWEEP_ARRIVING;
    return cross_point(model, task, path, arcs);
}
