/* The entry quantities: what the core knows of each, and its value and partials at a geocentric
 * state. Validation, the guesses, Level II, the verdict and guidance all follow this one table. */
#ifndef FC_DYNAMICS_ENTRY_VALUES_H
#define FC_DYNAMICS_ENTRY_VALUES_H

#include "dynamics/ephemeris.h"
#include "flightcode/plan.h"

#define FC_EARTH_FLATTENING (1.0 / 298.257223563)
#define FC_EARTH_ECCENTRICITY_SQUARED (FC_EARTH_FLATTENING * (2.0 - FC_EARTH_FLATTENING))
#define FC_EARTH_SPIN_RAD_S 7.292115146706979e-5
#define FC_EARTH_RADIAN_S (1.0 / FC_EARTH_SPIN_RAD_S) /* the time to turn through one */

typedef enum {
    FC_TARGET_LEVEL,    /* one value, whose crossing is entry */
    FC_TARGET_INTERVAL, /* a value, or a range from low to high */
    FC_TARGET_CIRCULAR  /* the same for an angle that goes round: a range may cross the cut */
} fc_target_shape;

/* Numbers are in the quantity's own unit: km, rad, km/s or s. */
typedef struct {
    fc_target_shape shape;
    double lowest, highest; /* what a target may be */
    double tolerance;       /* within which the closing check counts a target as met */
    double row_unit;        /* of its row in Level II: a change about as hard as a radian's */
    double guess_weight; /* radians of miss for each unit; zero where the conics meet it exactly */
    double flight_tolerance, flight_tolerance_per_rad; /* see fc_flight_tolerance */
    uint32_t given_up_by; /* the FC_GIVE_UP_ flag that drops its target; zero for none */
    /* When its target is left out to see whether it is the blocker, from 1; zero for never. */
    int32_t blocker_turn;
    /* It measures the quantity before it in another way, so only one of them may be a target. */
    bool replaces_previous;
} fc_quantity_traits;

extern const fc_quantity_traits fc_entry_traits[FC_ENTRY_QUANTITIES]; /* by fc_entry_quantity */

static inline bool fc_wraps(fc_entry_quantity quantity)
{
    return fc_entry_traits[quantity].shape == FC_TARGET_CIRCULAR;
}

/* How far a true flight may be from a target that can be given up, and still be on it, where the
 * site's angles may be off by `site_rad`. Zero for the corridor, which has a rule of its own. */
static inline double fc_flight_tolerance(fc_entry_quantity quantity, double site_rad)
{
    const fc_quantity_traits *traits = &fc_entry_traits[quantity];
    return traits->flight_tolerance + (traits->flight_tolerance_per_rad * site_rad);
}

/* A state in the entry frame's axes. */
typedef struct {
    fc_mat3 axes;
    fc_vec3 position_km;
    fc_vec3 velocity_km_s; /* inertial or Earth-relative */
    double air_spin_rad_s; /* zero for an inertial velocity */
    double time_s;
} fc_entry_view;

/* The state may be about either body. */
void fc_view_entry(const fc_table *table, const fc_state *state, bool earth_relative,
                   fc_entry_view *view);

double fc_entry_value(const fc_entry_view *view, fc_entry_quantity quantity);

/* By EME2000 position, velocity and time. The pole's own drift, 1e-11 rad/s, is left out. */
void fc_entry_partials(const fc_table *table, const fc_entry_view *view, fc_entry_quantity quantity,
                       double partials[7]);

/* The first six of those, from slopes by the view's own position and velocity. */
void fc_store_state_partials(const fc_entry_view *view, fc_vec3 by_position, fc_vec3 by_velocity,
                             double partials[6]);

#endif
