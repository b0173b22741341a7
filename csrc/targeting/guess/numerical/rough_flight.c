#include "targeting/guess/numerical/rough_flight.h"

/* Bounds on a step, all empirical. It covers a share of the distance to either body, but deep in a
 * well, where the tide is nothing, it may cover more. */
#define LONGEST_STEP_S (6.0 * FC_HOUR)
#define CENTRAL_SHARE 0.45
#define PARTNER_SHARE 0.25
#define DEEP_KM 12000.0
#define PASSING_KM_S 1.0 /* about the speed at which the other body is passed */

/* More than the longest table needs, with three close passes. It bounds the work of one advance. */
#define MAX_STEPS 150

#define MARK_TIME_SCALES 1.7 /* with the step that passes it, about Level I's usual arc */

#define STEP_WORK 620
#define TIMED_STEP_WORK 500

static void feel_tide(fc_rough_flight *flight, const fc_table *table)
{
    const fc_state *state = &flight->state;
    const fc_forces forces = {.table = table, .center = state->center};
    const double per_km = fc_point_mass(table->mu_km3_s2[state->center], state->position_km).per_km;
    fc_sky sky;
    fc_see_sky(&forces, state->time_s, &sky);
    flight->tide_km_s2 = fc_add_scaled(fc_point_masses(&forces, &sky, state->position_km, NULL),
                                       per_km, state->position_km);
    flight->partner_km = fc_norm(fc_sub(fc_body_in(&sky, 0), state->position_km));
}

fc_rough_flight fc_new_rough_flight(fc_path *path)
{
    return (fc_rough_flight){.lowest_km = {FC_HUGE, FC_HUGE}, .path = path};
}

void fc_rough_launch(fc_rough_flight *flight, fc_task *task, const fc_state *state)
{
    flight->lost = flight->lost || !fc_covers(task->table, state->time_s);
    flight->state = *state;
    flight->unmarked = 0.0;
    flight->turned = false;
    if (!flight->lost) {
        flight->state = fc_state_about_nearest(task->table, state);
        feel_tide(flight, task->table);
    }
    task->work += STEP_WORK;
}

void fc_mark_point(fc_rough_flight *flight, const fc_point *point)
{
    fc_path *path = flight->path;
    if (path != NULL) {
        int32_t index = path->count;
        while ((index > 0) &&
               (path->points[index - 1].patch.state.time_s > point->patch.state.time_s)) {
            index--;
        }
        flight->lost = flight->lost || !fc_insert_point(path, index, point);
        flight->unmarked = 0.0;
    }
}

/* Kicks and drifts. Returns the time that the first kick stood for. A step of a set anomaly needs
 * no iteration, so only the last of a leg is of a set time. */
static double drift(fc_rough_flight *flight, fc_task *task, double end_s)
{
    fc_state *state = &flight->state;
    const double mu = task->table->mu_km3_s2[state->center];
    const double radius_km = fc_norm_of(&state->position_km);
    const double scale_s = fc_time_scale(mu, state->position_km, state->velocity_km_s);
    const double left_s = end_s - state->time_s;
    const double size_s =
        fc_min(fc_min(LONGEST_STEP_S, (PARTNER_SHARE / PASSING_KM_S) * flight->partner_km),
               CENTRAL_SHARE * scale_s * fc_sqrt(fc_max(DEEP_KM / radius_km, 1.0)));
    const double step_s = (left_s > 0.0) ? size_s : -size_s;
    const double growth =
        fc_dot(state->position_km, state->velocity_km_s) / (radius_km * radius_km);
    const double lasts_s = step_s * (1.0 + (0.5 * growth * step_s));
    const bool is_last = fc_abs(left_s) <= fc_max(size_s, fc_abs(lasts_s));
    const double kicked_s = 0.5 * (is_last ? left_s : lasts_s);
    state->velocity_km_s = fc_add_scaled(state->velocity_km_s, kicked_s, flight->tide_km_s2);
    const fc_conic conic = fc_conic_through(mu, state);
    *state = is_last ? fc_conic_at_time(&conic, end_s)
                     : fc_conic_at_anomaly(&conic, step_s * conic.root_mu / radius_km);
    flight->turned = ((left_s * conic.sigma) < 0.0) &&
                     ((left_s * fc_dot(state->position_km, state->velocity_km_s)) >= 0.0);
    if (flight->turned) {
        flight->lowest_km[state->center] =
            fc_min(flight->lowest_km[state->center], fc_periapsis_of(mu, state));
    }
    flight->unmarked += size_s / scale_s;
    task->work += is_last ? (STEP_WORK + TIMED_STEP_WORK) : STEP_WORK;
    return kicked_s;
}

bool fc_rough_step(fc_rough_flight *flight, fc_task *task, double end_s)
{
    fc_state *state = &flight->state;
    const double start_s = state->time_s;
    if (flight->lost || (start_s == end_s)) {
        return false;
    }
    if ((flight->path != NULL) && (flight->unmarked > MARK_TIME_SCALES)) {
        const fc_point point = fc_plain_point(state);
        fc_mark_point(flight, &point);
    }
    const double kicked_s = drift(flight, task, end_s);
    flight->steps++;
    flight->lost =
        flight->lost || (flight->steps > MAX_STEPS) || !fc_covers(task->table, state->time_s);
    if (!flight->lost) {
        feel_tide(flight, task->table);
        state->velocity_km_s = fc_add_scaled(
            state->velocity_km_s, state->time_s - start_s - kicked_s, flight->tide_km_s2);
        const bool lunar = state->center == FC_MOON;
        const double moon_km = lunar ? fc_norm_of(&state->position_km) : flight->partner_km;
        const bool in_sphere = moon_km < FC_MOON_SPHERE_KM;
        if (lunar != in_sphere) {
            *state = fc_state_about_nearest(task->table, state);
            feel_tide(flight, task->table);
            task->work += STEP_WORK;
        }
    }
    return !flight->lost;
}

fc_state fc_rough_leg(fc_rough_flight *flight, fc_task *task, const fc_state *from, double end_s)
{
    fc_rough_launch(flight, task, from);
    while (fc_rough_step(flight, task, end_s)) { /* at most MAX_STEPS */
    }
    return flight->state;
}
