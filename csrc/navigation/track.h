/* One estimate of the filter's states, and its flight from one time to the next. */
#ifndef FC_NAVIGATION_TRACK_H
#define FC_NAVIGATION_TRACK_H

#include "flightcode/navigation.h"
#include "math/vector.h"
#include "navigation/ud_factors.h"

typedef struct {
    double time_s;
    double sighted_s; /* when it last took in a sighting, or began */
    fc_body center;
    double x[FC_FILTER_STATES];
    fc_ud ud;
} fc_track;

/* What acts on a track besides gravity, up to end_s. With no time to go it is an impulse. */
typedef struct {
    double end_s;
    fc_vec3 dv_km_s;
    double variance_km2_s2; /* of that delta-v, on each axis */
} fc_stretch;

double fc_body_radius_km(fc_body body);

fc_state fc_track_state(const fc_track *track);

/* False where the covariance is not positive definite. */
bool fc_begin_track(fc_track *track, const fc_table *table, const fc_filter_setup *setup);

double fc_track_time_scale_s(const fc_track *track, const fc_table *table);

/* Adds these variances on each axis. */
void fc_widen_track(fc_track *track, double position_km2, double velocity_km2_s2);

/* The stretch must be shorter than the time scale and the acceleration's correlation time. */
void fc_fly_track(fc_track *track, const fc_table *table, const fc_filter_errors *errors,
                  const fc_stretch *stretch);

#endif
