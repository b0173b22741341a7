/* The entry quantities of a geocentric state. */
#ifndef FC_DYNAMICS_ENTRY_VALUES_H
#define FC_DYNAMICS_ENTRY_VALUES_H

#include "dynamics/ephemeris.h"
#include "flightcode/entry.h"

#define FC_EARTH_SPIN_RAD_S 7.292115146706979e-5

/* A state in the entry frame's axes. */
typedef struct {
    fc_mat3 axes;
    fc_vec3 position_km;
    fc_vec3 velocity_km_s; /* inertial or Earth-relative */
    double air_spin_rad_s; /* zero for an inertial velocity */
    double time_s;
} fc_entry_view;

fc_entry_view fc_view_entry(const fc_table *table, const fc_state *geocentric, bool earth_relative);

double fc_entry_value(const fc_entry_view *view, fc_entry_quantity quantity);

/* By EME2000 position, velocity and time. The pole's own drift, 1e-11 rad/s, is left out. */
void fc_entry_partials(const fc_table *table, const fc_entry_view *view, fc_entry_quantity quantity,
                       double partials[7]);

/* Longitude and azimuth go round. */
static inline bool fc_wraps(fc_entry_quantity quantity)
{
    return (quantity == FC_ENTRY_LONGITUDE) || (quantity == FC_ENTRY_AZIMUTH);
}

#endif
