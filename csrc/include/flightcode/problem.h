/* What the targeter is asked. Zero a structure before filling it: zero means absent. */
#ifndef FLIGHTCODE_PROBLEM_H
#define FLIGHTCODE_PROBLEM_H

#include "flightcode/entry.h"

typedef struct {
    double thrust_n;
    double isp_s;
    double min_throttle; /* in (0, 1]; 1 for an engine that does not throttle */
} fc_engine;

typedef struct {
    int32_t id;  /* the caller's, unique in a problem: a replan finds the burn by it */
    bool finite; /* an impulse has no engine and uses no propellant */
    fc_engine engine;
    fc_optional time_s; /* ignition; absent: the targeter chooses */
    fc_optional max_dv_km_s;
} fc_burn_request;

typedef struct {
    double start_s, end_s;
} fc_window;

#define FC_DEFAULT_MISSED_BURN_COAST_S 21600.0

typedef struct {
    fc_optional total_dv_km_s;
    fc_optional propellant_kg;
    fc_optional latest_entry_s;
    fc_optional earliest_ignition_s;
    double lunar_altitude_km; /* the floor along the whole path */
    double burn_spacing_s;    /* least time from a cut-off to the next ignition */
    int32_t window_count;
    fc_window no_burn_windows[FC_MAX_NO_BURN_WINDOWS];
    /* Should any burn never light, or stop at any point, the coast from there stays this far over
     * the Moon for missed_burn_coast_s, or to the end of the table if that comes first. */
    fc_optional missed_burn_altitude_km;
    double missed_burn_coast_s; /* zero: FC_DEFAULT_MISSED_BURN_COAST_S */
} fc_limits;

typedef struct {
    fc_state state;
    double mass_kg; /* needed for finite burns only */
    int32_t burn_count;
    fc_burn_request burns[FC_MAX_BURNS];
    fc_entry entry;
    fc_limits limits;
} fc_problem;

#define FC_NO_BURN (-1)

typedef struct {
    fc_state state; /* the velocity is that on leaving: after an impulse, before a finite burn */
    int32_t burn;   /* index of the burn that starts here, or FC_NO_BURN */
    bool free_time; /* Level I may move this point's time to close the arc that ends here */
} fc_patch_point;

/* Vectors are about the centre that the constrained point was given with. */
typedef enum {
    FC_PATCH_POSITION = 0,           /* position_km */
    FC_PATCH_VELOCITY_BEFORE = 1,    /* velocity_km_s */
    FC_PATCH_VELOCITY_AFTER = 2,     /* velocity_km_s; not at a finite burn */
    FC_PATCH_TIME = 3,               /* range, in s */
    FC_PATCH_RADIUS = 4,             /* range, in km */
    FC_PATCH_BURN_SIZE = 5,          /* range, in km/s */
    FC_PATCH_TOTAL_DV = 6,           /* range, in km/s; `point` is ignored */
    FC_PATCH_DEPARTURE_VELOCITY = 7, /* the burn at this point is held to nothing */
    FC_PATCH_FIXED_STATE = 8         /* time, position and arriving velocity stay as given */
} fc_patch_constraint_kind;

typedef struct {
    fc_patch_constraint_kind kind;
    int32_t point;
    fc_vec3 vector;
    fc_range range;
} fc_patch_constraint;

/* A caller's own first guess. The first point lies on the coast from the problem's state, so only
 * its time is read; the last is entry, where the problem has entry targets. Velocities seed
 * Level I, and a zero one is replaced by a conic's. */
typedef struct {
    int32_t point_count;
    fc_patch_point points[FC_MAX_PATCH_POINTS];
    int32_t constraint_count;
    fc_patch_constraint constraints[FC_MAX_PATCH_CONSTRAINTS];
} fc_patch_problem;

#endif
