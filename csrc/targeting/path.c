#include "targeting/path.h"

fc_firing fc_fire(const fc_engine *engine, const fc_control *control, double ignition_s,
                  double mass_kg)
{
    const double exhaust_km_s = fc_exhaust_speed(engine->isp_s);
    const double acceleration_km_s2 = control->throttle * engine->thrust_n * 1e-3 / mass_kg;
    const double burnt = -fc_expm1(-fc_norm_of(&control->kick_km_s) / exhaust_km_s);
    const double duration_s = burnt * exhaust_km_s / acceleration_km_s2;
    const fc_vec3 aim =
        fc_add_scaled(fc_unit_of(&control->kick_km_s), -0.5 * duration_s, control->steering_1_s);
    return (fc_firing){{ignition_s, acceleration_km_s2, exhaust_km_s, aim, control->steering_1_s},
                       duration_s,
                       mass_kg * (1.0 - burnt)};
}

void fc_list_burns(const fc_task *task, const fc_path *path, fc_burn *burns)
{
    double mass_kg = task->problem.mass_kg;
    for (int32_t k = 0; k < path->count; k++) {
        const fc_point *point = &path->points[k];
        const fc_engine *engine = fc_engine_at(task, point);
        const int32_t index = point->patch.burn;
        if (index != FC_NO_BURN) {
            burns[index] = (fc_burn){.id = task->problem.burns[index].id,
                                     .ignition = point->patch.state,
                                     .delta_v_km_s = point->control.kick_km_s};
            if (engine == NULL) {
                burns[index].ignition.velocity_km_s =
                    fc_sub(point->patch.state.velocity_km_s, point->control.kick_km_s);
            } else {
                const fc_firing firing =
                    fc_fire(engine, &point->control, point->patch.state.time_s, mass_kg);
                const double per_aim = 1.0 / fc_norm_of(&firing.law.aim);
                burns[index].duration_s = firing.duration_s;
                burns[index].direction = fc_scale(per_aim, firing.law.aim);
                burns[index].direction_rate_1_s = fc_scale(per_aim, firing.law.aim_rate_1_s);
                burns[index].throttle = point->control.throttle;
                mass_kg = firing.end_mass_kg;
            }
        }
    }
}

fc_control fc_control_of(const fc_burn *burn)
{
    fc_control control = {burn->delta_v_km_s, fc_zero(), 1.0};
    const double aim =
        fc_norm(fc_add_scaled(burn->direction, 0.5 * burn->duration_s, burn->direction_rate_1_s));
    if ((burn->throttle > 0.0) && (aim > 0.0)) {
        control.steering_1_s = fc_scale(1.0 / aim, burn->direction_rate_1_s);
        control.throttle = burn->throttle;
    }
    return control;
}

bool fc_insert_point(fc_path *path, int32_t index, const fc_point *point)
{
    const bool room = path->count < FC_MAX_PATCH_POINTS;
    if (room) {
        for (int32_t k = path->count; k > index; k--) {
            path->points[k] = path->points[k - 1];
        }
        path->points[index] = *point;
        path->count++;
    }
    return room;
}

void fc_remove_point(fc_path *path, int32_t index)
{
    path->count--;
    for (int32_t k = index; k < path->count; k++) {
        path->points[k] = path->points[k + 1];
    }
}

/* a + change, with the sideways part taken as a turn. Most of a large move is a turn of the whole
 * path about the Moon, and a straight line would add a second-order error to every radius. */
static void swing(fc_vec3 *moved, double fraction, const fc_vec3 *whole_change)
{
    const fc_vec3 a = *moved;
    const fc_vec3 change = fc_scale(fraction, *whole_change);
    const double length2 = fc_dot(a, a);
    if (!(fc_dot(change, change) < (0.5 * length2))) {
        *moved = fc_add(a, change);
        return;
    }
    const double stretch = fc_dot(a, change) / length2;
    const fc_vec3 side = fc_add_scaled(change, -stretch, a);
    const double quarter_turn2 = 0.25 * fc_dot(side, side) / length2;
    const double scale = (1.0 + stretch) / (1.0 + quarter_turn2);
    *moved = fc_combine(scale * (1.0 - quarter_turn2), a, scale, side);
}

void fc_apply_move(const fc_task *task, const fc_path *base, const fc_move *move, double fraction,
                   fc_path *path)
{
    path->count = base->count;
    for (int32_t k = 0; k < base->count; k++) {
        const fc_point_move *change = &move->points[k];
        fc_point point = base->points[k];
        fc_state *state = &point.patch.state;
        fc_control *control = &point.control;
        state->time_s =
            fc_max(state->time_s + (fraction * change->time_s), task->problem.state.time_s);
        swing(&state->position_km, fraction, &change->position_km);
        swing(&state->velocity_km_s, fraction, &change->velocity_km_s);
        swing(&control->kick_km_s, fraction, &change->control.kick_km_s);
        control->steering_1_s =
            fc_add_scaled(control->steering_1_s, fraction, change->control.steering_1_s);
        const fc_engine *engine = fc_engine_at(task, &point);
        if (engine != NULL) {
            control->throttle = fc_clamp(control->throttle + (fraction * change->control.throttle),
                                         engine->min_throttle, 1.0);
        }
        path->points[k] = point;
    }
}

void fc_record_points(const fc_path *path, fc_plan *plan)
{
    plan->patch_point_count = path->count;
    for (int32_t k = 0; k < path->count; k++) {
        plan->patch_points[k] = path->points[k].patch;
    }
}

const fc_engine *fc_engine_at(const fc_task *task, const fc_point *point)
{
    const int32_t burn = point->patch.burn;
    return ((burn != FC_NO_BURN) && task->problem.burns[burn].finite)
               ? &task->problem.burns[burn].engine
               : NULL;
}

fc_point fc_plain_point(const fc_state *state)
{
    return (fc_point){.patch = {*state, FC_NO_BURN, false}, .control.throttle = 1.0};
}
