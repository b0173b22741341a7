#include "targeting/model.h"

#include "targeting/constraints.h"

/* What counts as a unit move, beside a point's distance from its body and an arc's duration. */
#define UNIT_WAIT_S 1e5
#define UNIT_KICK_KM_S 0.05 /* plus half the kick itself */
#define SHORTEST_STEERED_S 30.0

static bool only_slides(const fc_task *task, const fc_path *path, int32_t k)
{
    bool slides = (k > 0) && (k < (path->count - 1)) && (path->points[k].patch.burn == FC_NO_BURN);
    for (int32_t i = 0; (task->patches != NULL) && (i < task->patches->constraint_count); i++) {
        slides = slides && (task->patches->constraints[i].point != k);
    }
    return slides;
}

static int32_t claim(fc_model *model, bool wanted, int32_t count)
{
    const int32_t first = wanted ? model->size : FC_NO_VARIABLE;
    model->size += wanted ? count : 0;
    return first;
}

/* Latest first. Each y is then a move of one burn with the later ones making up for it, which
 * keeps its meaning from one path to the next; and early points skip most of the factorisation. */
static void number_variables(fc_model *model, const fc_task *task, const fc_path *path)
{
    model->size = 0;
    for (int32_t k = path->count - 1; k >= 0; k--) {
        model->time[k] = claim(model, only_slides(task, path, k), 1);
    }
    model->slides = model->size;
    for (int32_t k = path->count - 1; k >= 0; k--) {
        const fc_point *point = &path->points[k];
        if (point->patch.burn != FC_NO_BURN) {
            const fc_engine *engine = fc_engine_at(task, point);
            fc_burn_variables *burn = &model->burns[point->patch.burn];
            burn->point = k;
            burn->kick = claim(model, true, 3);
            burn->steering = claim(model, (engine != NULL) && task->steer, 3);
            burn->throttle = claim(model, (engine != NULL) && (engine->min_throttle < 1.0), 1);
        }
        if (model->time[k] == FC_NO_VARIABLE) {
            model->time[k] = claim(model, true, 1);
        }
    }
}

void fc_begin_model(fc_model *model, const fc_task *task, const fc_path *path)
{
    number_variables(model, task, path);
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

void fc_add_point_change(const fc_model *model, int32_t coordinate, double rate, double weight,
                         double *affine)
{
    fc_accumulate(affine, weight, model->state[coordinate], model->size + 1);
    affine[model->time[model->index]] += weight * rate;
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
    const double per_km = 1.0 / fc_norm(state->position_km);
    fc_affine rows[FC_FOLD_ROWS];
    clear_rows(rows, model->size);
    for (int32_t i = 0; i < 3; i++) {
        fc_add_point_change(model, i, fc_dot(arc->arrival_km_s, fc_axis(i)), per_km, rows[i]);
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
    const double given_km_s = fc_norm(fc_sub(point->control.kick_km_s, arc->kick_change_km_s));
    const double weight = 1.0 / (UNIT_KICK_KM_S + (0.5 * given_km_s));
    fc_affine rows[FC_FOLD_ROWS];
    clear_rows(rows, model->size);
    for (int32_t i = 0; i < 3; i++) {
        rows[i][burn->kick + i] = weight;
        rows[i][model->size] = weight * fc_dot(arc->kick_change_km_s, fc_axis(i));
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
    model->total_dv_km_s += fc_norm(point->control.kick_km_s);
    fc_clear(model->cutoff, model->size + 1);
    model->cutoff[model->time[model->index]] = 1.0;
    add_three(model->total_dv, kick, along);
    if (engine != NULL) {
        const double duration_per_kick =
            1e3 * arc->end_mass_kg / (point->control.throttle * engine->thrust_n);
        add_three(model->cutoff, kick, fc_scale(duration_per_kick, along));
        add_thrust_change(model, point, -arc->burn_s, model->cutoff);
        add_three(model->log_mass, kick, fc_scale(-1.0 / fc_exhaust_speed(engine->isp_s), along));
    }
}

static void note_gap(fc_model *model, const fc_task *task, const fc_point *point)
{
    const fc_state *state = &point->patch.state;
    const double gap_km_s = fc_norm(point->control.kick_km_s);
    const double scaled = gap_km_s * fc_time_scale_at(task, state) / fc_norm(state->position_km);
    model->largest_gap_km_s = fc_max(model->largest_gap_km_s, gap_km_s);
    model->gaps2 += scaled * scaled;
    fc_note_miss(model, (fc_miss){FC_MISS_CONTINUITY, model->index, gap_km_s, 0.0}, scaled);
}

fc_advance_result fc_advance_model(fc_model *model, fc_task *task, const fc_path *path,
                                   const fc_arc *arcs)
{
    const fc_point *point = &path->points[model->index];
    const fc_arc *arc = &arcs[model->index];
    task->work += 2000 + (200 * model->size);
    weigh_point(model, task, path, arc);
    fc_constrain_point(model, task, path, arc);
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

static fc_control control_change(const fc_model *model, const fc_point *point, const double *z)
{
    fc_control change = {fc_scale(-1.0, point->control.kick_km_s), fc_zero(), 0.0};
    if (point->patch.burn != FC_NO_BURN) {
        const fc_burn_variables *burn = &model->burns[point->patch.burn];
        change.kick_km_s = fc_load(&z[burn->kick]);
        change.steering_1_s =
            (burn->steering != FC_NO_VARIABLE) ? fc_load(&z[burn->steering]) : fc_zero();
        change.throttle = (burn->throttle != FC_NO_VARIABLE) ? z[burn->throttle] : 0.0;
    }
    return change;
}

static double size_of(const fc_path *path, const fc_move *move)
{
    double size = 0.0;
    double last_s = -FC_HUGE;
    double last_change_s = 0.0;
    for (int32_t k = 0; k < path->count; k++) {
        const fc_state *state = &path->points[k].patch.state;
        const fc_point_move *change = &move->points[k];
        size = fc_max(size, fc_norm(change->position_km) / fc_norm(state->position_km));
        size = fc_max(size, fc_abs(change->time_s - last_change_s) / (state->time_s - last_s));
        last_s = state->time_s;
        last_change_s = change->time_s;
    }
    return size;
}

void fc_move_for(const fc_model *model, fc_task *task, const fc_path *path, const fc_arc *arcs,
                 double *y, fc_move *move)
{
    const double *z = y;
    double inputs[FC_MAP_COLUMNS] = {0.0};
    double log_mass = 0.0;
    fc_from_folded(model->norm, model->size, y);
    for (int32_t k = 0; k < path->count; k++) {
        const fc_point *point = &path->points[k];
        const fc_engine *engine = fc_engine_at(task, point);
        fc_point_move *change = &move->points[k];
        change->time_s = z[model->time[k]];
        change->control = control_change(model, point, z);
        change->position_km =
            fc_add_scaled(fc_load(&inputs[0]), change->time_s, arcs[k].arrival_km_s);
        change->velocity_km_s =
            fc_add_scaled(fc_add_scaled(fc_load(&inputs[3]), change->time_s,
                                        fc_gravity_at(task->table, &point->patch.state, NULL)),
                          (engine == NULL) ? 1.0 : 0.0, change->control.kick_km_s);

        fc_store(&inputs[FC_MAP_KICK], change->control.kick_km_s);
        fc_store(&inputs[FC_MAP_STEERING], change->control.steering_1_s);
        inputs[FC_MAP_THRUST] = (change->control.throttle / point->control.throttle) - log_mass;
        inputs[FC_MAP_START_TIME] = change->time_s;
        if (engine != NULL) {
            log_mass -=
                fc_dot(fc_size_slopes(point->control.kick_km_s), change->control.kick_km_s) /
                fc_exhaust_speed(engine->isp_s);
        }
        double next[6] = {0.0};
        for (int32_t i = 0; (i < 6) && (k < (path->count - 1)); i++) {
            next[i] = fc_inner(arcs[k].map[i], inputs, FC_MAP_COLUMNS);
        }
        fc_copy_scaled(inputs, 1.0, next, 6);
    }
    move->size = size_of(path, move);
    task->work += 2000 * path->count;
}
