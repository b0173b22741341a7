#include "targeting/correct/model.h"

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
void fc_number_variables(fc_model *model, const fc_task *task, const fc_path *path)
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

void fc_add_point_change(const fc_model *model, int32_t coordinate, double rate, double weight,
                         double *affine)
{
    fc_accumulate(affine, weight, model->state[coordinate], model->size + 1);
    affine[model->time[model->index]] += weight * rate;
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
        size = fc_max(size, fc_norm_of(&change->position_km) / fc_norm_of(&state->position_km));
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
