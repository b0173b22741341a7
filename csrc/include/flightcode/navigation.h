/* Navigation on board: an extended Kalman filter on sightings of the Earth and the Moon, and on
 * sensed delta-v. docs/navigation.md gives its equations.
 *
 *     fc_filter_start, once; then, as often as there are observations or a state is wanted,
 *     fc_filter_update until done, and fc_filter_solution
 *
 * A filter holds no pointers, and needs nothing of guidance. Every call but the start and the
 * restore first checks its memory, and returns FC_BAD_MEMORY where that has changed between calls.
 */
#ifndef FLIGHTCODE_NAVIGATION_H
#define FLIGHTCODE_NAVIGATION_H

#include "flightcode/table.h"

#ifdef __cplusplus
extern "C" {
#endif

/* In one update. */
#define FC_MAX_SIGHTINGS 128
#define FC_MAX_VELOCITY_CHANGES 64

/* The covariance of position and velocity: its lower triangle, row by row. */
#define FC_COVARIANCE_TERMS 21

/* Standard errors. Those of a vector are for each axis. */
typedef struct {
    double sighting_rad;       /* noise on each angle of a sighting; positive */
    double horizon_noise_km;   /* more noise, seen from the distance of the horizon */
    double horizon_bias_km[2]; /* of each body's radius, by fc_body */
    double misalignment_rad;   /* a fixed turn of all directions */
    double sensed_dv_share;    /* of a whole burn */
    double sensed_bias_km_s2;  /* of the accelerometers, while they sense a push */
    double acceleration_km_s2; /* that nothing senses or models, */
    double correlation_s;      /* and how long it lasts; at least 60 */
} fc_filter_errors;

typedef struct {
    fc_state state;
    double covariance[FC_COVARIANCE_TERMS]; /* positive definite */
    fc_filter_errors errors;
} fc_filter_setup;

/* A body as a sphere, with light time and aberration already taken out. */
typedef struct {
    double time_s;
    fc_body body;
    fc_vec3 direction; /* toward its centre */
    double radius_rad;
} fc_sighting;

/* What the accelerometers summed, taken as a steady push. Give a burn in parts of about 10 s, each
 * starting where the last ended, and likewise a vent that stands clear of their bias. An impulse
 * ends when it starts. */
typedef struct {
    double start_s, end_s;
    fc_vec3 dv_km_s;
} fc_velocity_change;

/* All that was observed up to time_s. Each list is in the order of time, and no two sightings or
 * impulses share one. What the filter has already passed is left out, so it may be given again. */
typedef struct {
    double time_s;
    int32_t change_count;
    fc_velocity_change changes[FC_MAX_VELOCITY_CHANGES];
    int32_t sighting_count;
    fc_sighting sightings[FC_MAX_SIGHTINGS];
} fc_observations;

/* How far a filter's state can be trusted. A zeroed one says that it is no filter's. */
typedef struct {
    double covariance[FC_COVARIANCE_TERMS];
    fc_optional reopened_s; /* when the sightings last showed the state to be outside that */
} fc_state_quality;

typedef struct {
    fc_state state;
    fc_state_quality quality;
    uint32_t accepted, rejected; /* sightings, since the start */
} fc_solution;

#define FC_FILTER_WORDS 264

/* Opaque. */
typedef struct {
    double words[FC_FILTER_WORDS];
} fc_filter;

/* Returns FC_OK, FC_NULL_ARGUMENT, FC_BAD_TABLE, FC_BAD_STATE (also for the covariance),
 * FC_OUTSIDE_TABLE or FC_BAD_SETTINGS.
 */
fc_status fc_filter_start(fc_filter *filter, const fc_table *table, const fc_filter_setup *setup);

/* Works toward observations->time_s, for at most `most_steps` steps. A step is one sighting, or one
 * short stretch of flight. Until `done`, call again with the same observations. A sighting whose
 * angles are wrong, or are not numbers, is no error: it is counted as rejected.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_NOT_BEGUN, FC_BAD_TABLE, FC_OUTSIDE_TABLE (also for a clock
 * that ran backward), or FC_BAD_SETTINGS for a count, a time, a body or a delta-v that cannot be.
 * After an error the filter is as it was.
 */
fc_status fc_filter_update(fc_filter *filter, const fc_table *table,
                           const fc_observations *observations, int32_t most_steps, bool *done);

/* Copies out the estimate, at the time that the updates have reached.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT or FC_NOT_BEGUN.
 */
fc_status fc_filter_solution(const fc_filter *filter, fc_solution *solution);

/* Enough for any saved filter. */
#define FC_SAVED_FILTER_BYTES sizeof(fc_filter)

/* Writes the filter, with a version and a checksum, as bytes that any processor can restore.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_NOT_BEGUN, or FC_BAD_SETTINGS where they do not fit.
 */
fc_status fc_filter_save(fc_filter *filter, uint8_t *bytes, size_t capacity, size_t *size);

/* Goes on from those bytes, in place of fc_filter_start. The next update must hold all the delta-v
 * that was sensed since they were saved.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, or FC_BAD_MEMORY for bytes that are damaged or of a later
 * version.
 */
fc_status fc_filter_restore(fc_filter *filter, const uint8_t *bytes, size_t size);

#ifdef __cplusplus
}
#endif

#endif
