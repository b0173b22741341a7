/* Values shared by the whole core.
 *
 * Axes are EME2000. Times are TDB seconds after the mission table's epoch. Lengths are in km,
 * speeds in km/s and angles in radians, unless a name says otherwise.
 */
#ifndef FLIGHTCODE_TYPES_H
#define FLIGHTCODE_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The result of a call. Whether a problem was solved is an fc_outcome, and is kept apart.
 *
 * A problem's state must lie above both surfaces. A propagation may start under one, as a trial
 * path does, but not within 400 km of a centre. Other calls take any state they can compute on. */
typedef enum {
    FC_OK = 0,
    FC_NULL_ARGUMENT = 1,
    FC_BAD_STATE = 2,   /* not finite, about an unknown body, or too far inside a body */
    FC_BAD_VEHICLE = 3, /* mass, propellant or an engine */
    FC_BAD_BURNS = 4,   /* their count, order, times or sizes */
    FC_BAD_ENTRY = 5,   /* the entry targets */
    FC_BAD_LIMITS = 6,
    FC_BAD_SETTINGS = 7,
    FC_BAD_PATCH_POINTS = 8,    /* the points, or a constraint on them */
    FC_BAD_PLAN = 9,            /* a plan that does not belong to the problem */
    FC_BAD_TABLE = 10,          /* not a mission table, or damaged */
    FC_TABLE_VERSION = 11,      /* a format that this build does not read */
    FC_TABLE_TOO_LARGE = 12,    /* past a limit in limits.h */
    FC_OUTSIDE_TABLE = 13,      /* a time that the table does not cover */
    FC_INTEGRATION_FAILED = 14, /* the step limit was reached, or the path fell into a body */
    FC_NOT_BEGUN = 15,          /* a workspace that no fc_begin call has accepted */
    FC_BAD_MEMORY = 16          /* guidance's own memory, or its saved state, is damaged */
} fc_status;

/* A short English phrase for a status. Never NULL. */
const char *fc_status_text(fc_status status);

typedef enum { FC_EARTH = 0, FC_MOON = 1 } fc_body;

typedef struct {
    double x, y, z;
} fc_vec3;

typedef struct {
    double time_s;
    fc_body center;
    fc_vec3 position_km;
    fc_vec3 velocity_km_s;
} fc_state;

/* An optional number. A zeroed one is absent. */
typedef struct {
    bool set;
    double value;
} fc_optional;

/* An optional target: one value where low equals high, a range otherwise. */
typedef struct {
    bool set;
    double low, high;
} fc_range;

#ifdef __cplusplus
}
#endif

#endif
