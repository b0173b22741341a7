/* Flight through the gravity of Earth, Moon and Sun, coasting or under thrust.
 *
 * The core integrates about the Moon within 66,000 km of it, and about the Earth elsewhere. Only
 * the central body's harmonics act.
 */
#ifndef FLIGHTCODE_PROPAGATE_H
#define FLIGHTCODE_PROPAGATE_H

#include "flightcode/entry.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    FC_DORMAND_PRINCE_54 = 0,
    FC_NYSTROM_86 = 1 /* of Dormand, El-Mikkawy and Prince: the faster, and the targeter's */
} fc_method;

/* Constant thrust along direction + direction_rate_1_s * (t - start time), normalised. */
typedef struct {
    double thrust_n; /* zero for a coast */
    double isp_s;
    double mass_kg; /* at the start time */
    fc_vec3 direction;
    fc_vec3 direction_rate_1_s;
} fc_thrust;

typedef struct {
    fc_method method;
    double tolerance; /* relative error of one step, 1e-14 to 1e-3 */
    bool partials;    /* also integrate the transition matrix */
    fc_thrust thrust;
    fc_vec3 extra_acceleration_km_s2; /* constant: a force that the model lacks */
    fc_optional stop_altitude_km;     /* stop on falling through this geodetic altitude, */
    fc_optional stop_radius_km;       /* or through this geocentric radius */
    bool stop_at_lunar_surface;
} fc_propagation;

typedef enum {
    FC_REACHED_END_TIME = 0,
    FC_REACHED_ENTRY = 1,
    FC_REACHED_LUNAR_SURFACE = 2
} fc_stop_reason;

typedef struct {
    fc_state end; /* about whichever body is central there */
    fc_stop_reason reason;
    double mass_kg;                       /* zero for a coast */
    fc_optional lowest_lunar_altitude_km; /* absent where the Moon was never central */
    double lowest_time_s;
    /* The rest is zero without `partials`. All are taken at fixed start and end times. */
    double transition[6][6];
    double thrust_partials[6][7]; /* by direction, its rate, and ln(thrust_n / mass_kg) */
    double lowest_partials[13];   /* of the lowest altitude: by the start state, then as above */
    int32_t accepted_steps, rejected_steps;
} fc_propagation_result;

/* A coast by Dormand-Prince 5(4) at a tolerance of 1e-11, with no stops and no partials. */
fc_propagation fc_default_propagation(void);

/* Flies from `start` to `end_time_s`, forward or backward, or to the first stop on the way.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_BAD_TABLE, FC_BAD_STATE, FC_BAD_SETTINGS, FC_BAD_VEHICLE
 * (also where the burn would use the whole mass), FC_OUTSIDE_TABLE or FC_INTEGRATION_FAILED.
 */
fc_status fc_propagate(const fc_table *table, const fc_propagation *how, const fc_state *start,
                       double end_time_s, fc_propagation_result *result);

/* Dense output: the states at `count` times, which run away from the start in one direction.
 * Stops and partials are ignored.
 *
 * Returns as fc_propagate does; times out of order are FC_BAD_SETTINGS.
 */
fc_status fc_sample(const fc_table *table, const fc_propagation *how, const fc_state *start,
                    const double *times_s, size_t count, fc_state *states);

/* Gravity at a state, relative to its centre and with that body's harmonics, and its gradient.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_BAD_TABLE, FC_BAD_STATE or FC_OUTSIDE_TABLE.
 */
fc_status fc_gravity(const fc_table *table, const fc_state *state, fc_vec3 *acceleration_km_s2,
                     fc_vec3 gradient_1_s2[3]);

#ifdef __cplusplus
}
#endif

#endif
