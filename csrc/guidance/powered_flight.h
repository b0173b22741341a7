/* A burn under one point mass. Steering only ever subtracts one such flight from another, so the
 * forces that are left out cancel to first order, and its work does not depend on the table. */
#ifndef FC_GUIDANCE_POWERED_FLIGHT_H
#define FC_GUIDANCE_POWERED_FLIGHT_H

#include "dynamics/forces.h"

/* How many steps a flight of this length needs; at most 32. */
int32_t fc_powered_steps(double mu, const fc_state *state, double span_s);

/* Flies the state to a time, in equal steps. */
void fc_fly_powered(double mu, const fc_thrust_law *law, double end_s, int32_t steps,
                    fc_state *state);

/* The same with no thrust, in closed form. */
void fc_fly_unpowered(double mu, double end_s, fc_state *state);

/* The rocket equation: the time in which a law makes this delta-v, times its first acceleration. */
static inline double fc_burn_length_km_s(double exhaust_km_s, double dv_km_s)
{
    return -exhaust_km_s * fc_expm1(-dv_km_s / exhaust_km_s);
}

#endif
