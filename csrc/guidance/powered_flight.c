#include "guidance/powered_flight.h"

#include "dynamics/conic.h"
#include "dynamics/integrator.h"

#define STEP_TIME_SCALES 0.1
#define MOST_STEPS 32.0

int32_t fc_powered_steps(double mu, const fc_state *state, double span_s)
{
    const double step_s =
        STEP_TIME_SCALES * fc_time_scale(mu, state->position_km, state->velocity_km_s);
    const double steps = 1.0 + (fc_abs(span_s) / step_s);
    return (int32_t)((steps < MOST_STEPS) ? steps : MOST_STEPS);
}

/* Nystrom's fourth-order method, in three stages. */
static void step(double mu, const fc_thrust_law *law, double h, fc_state *state)
{
    static const double lead[3] = {0.0, 0.125, 0.5};
    static const double to_position[3] = {1.0 / 6.0, 1.0 / 3.0, 0.0};
    static const double to_velocity[3] = {1.0 / 6.0, 2.0 / 3.0, 1.0 / 6.0};
    const fc_vec3 r = state->position_km;
    const fc_vec3 v = state->velocity_km_s;
    fc_vec3 k = fc_zero();
    state->position_km = fc_add_scaled(r, h, v);
    for (int32_t i = 0; i < 3; i++) {
        const double elapsed_s = 0.5 * h * (double)i;
        const fc_vec3 at = fc_add_scaled(fc_add_scaled(r, elapsed_s, v), lead[i] * h, k);
        const fc_thrust_now thrust = fc_thrust_at(law, state->time_s + elapsed_s);
        k = fc_combine(h * thrust.acceleration_km_s2, thrust.direction,
                       -h * fc_point_mass(mu, at).per_km, at);
        state->position_km = fc_add_scaled(state->position_km, to_position[i] * h, k);
        state->velocity_km_s = fc_add_scaled(state->velocity_km_s, to_velocity[i], k);
    }
    state->time_s += h;
}

void fc_fly_powered(double mu, const fc_thrust_law *law, double end_s, int32_t steps,
                    fc_state *state)
{
    const double step_s = (end_s - state->time_s) / (double)steps;
    for (int32_t i = 0; i < steps; i++) {
        step(mu, law, step_s, state);
    }
    state->time_s = end_s;
}

void fc_fly_unpowered(double mu, double end_s, fc_state *state)
{
    const fc_conic conic = fc_conic_through(mu, state);
    *state = fc_conic_at_time(&conic, end_s);
}
