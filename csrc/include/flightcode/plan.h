/* What the targeter answers, and the check that a plan flies. */
#ifndef FLIGHTCODE_PLAN_H
#define FLIGHTCODE_PLAN_H

#include "flightcode/problem.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Only FC_CONVERGED and FC_FALLBACK come with burns. */
typedef enum {
    FC_NO_PLAN_YET = 0,
    FC_CONVERGED = 1,  /* flown in one piece; every target and limit held */
    FC_FALLBACK = 2,   /* the same, but for what `given_up` lists */
    FC_INFEASIBLE = 3, /* the search ended without a plan: see `blocker` */
    FC_OUT_OF_WORK = 4 /* the step limit came first; `blocker` holds what was known */
} fc_outcome;

/* What a solve may give up, or gave up. It does so in this order. */
#define FC_GIVE_UP_TOTAL_DV 1u
#define FC_GIVE_UP_FLIGHT_TIME 2u
#define FC_GIVE_UP_AZIMUTH 4u
#define FC_GIVE_UP_SITE 8u /* the landing sites, and the place, time and speed of entry */

typedef enum {
    FC_MISS_NOTHING = 0,
    FC_MISS_ENTRY_TARGET = 1,       /* index: an fc_entry_quantity */
    FC_MISS_TOTAL_DV = 2,           /* km/s */
    FC_MISS_BURN_DV = 3,            /* km/s; index: the burn */
    FC_MISS_PROPELLANT = 4,         /* kg */
    FC_MISS_FLIGHT_TIME = 5,        /* time of entry, s */
    FC_MISS_LUNAR_FLOOR = 6,        /* altitude, km */
    FC_MISS_BURN_TIME = 7,          /* ignition, s: too early, too close or off its set time */
    FC_MISS_NO_BURN_WINDOW = 8,     /* seconds inside one; index: the burn */
    FC_MISS_THROTTLE = 9,           /* index: the burn */
    FC_MISS_PATCH_CONSTRAINT = 10,  /* distance from it, in its own unit; index: the constraint */
    FC_MISS_CONTINUITY = 11,        /* the velocity gap that would not close, km/s */
    FC_MISS_NO_PATH = 12,           /* no path reached entry; there is no value */
    FC_MISS_MISSED_BURN_FLOOR = 13, /* altitude, km; index: the burn */
    FC_MISS_DOWNRANGE = 14,         /* km; index: the site that is nearest to being within reach */
    FC_MISS_CROSSRANGE = 15         /* the same */
} fc_miss_kind;

/* A constraint that does not hold: the path has `value`, and the constraint allows `limit`. */
typedef struct {
    fc_miss_kind kind;
    int32_t index;
    double value, limit;
} fc_miss;

typedef struct {
    int32_t id;
    fc_state ignition;    /* just before the burn */
    fc_vec3 delta_v_km_s; /* finite: the rocket equation's size along the mid-burn direction */
    /* The rest is zero for an impulse. Thrust is as in fc_thrust, from ignition. */
    double duration_s;
    fc_vec3 direction;
    fc_vec3 direction_rate_1_s;
    double throttle;
    double propellant_kg;
} fc_burn;

/* What a flight of the burns in one piece came to. */
typedef struct {
    int32_t burn_count;
    fc_burn burns[FC_MAX_BURNS];
    double total_dv_km_s;
    double propellant_kg;
    fc_optional lowest_lunar_altitude_km;
    fc_state end; /* entry, or the last patch point where there are no entry targets */
    double entry[FC_ENTRY_QUANTITIES];
    /* The lowest point of any coast after a burn that never lights or stops early, whether or not
     * the problem limits it. Absent where no such coast comes within the Moon's sphere. Negative
     * where one meets the surface: it is then the perilune that the coast was heading for. */
    fc_optional lowest_missed_burn_altitude_km;
    fc_landing landing;
} fc_flight;

/* One pass of Level I over the arcs, and what it left for Level II. */
typedef struct {
    int32_t candidate;
    int32_t level_one_iterations;
    double position_gap_km;   /* the largest before Level I, */
    double closed_gap_km;     /* and on its last flight */
    double velocity_gap_km_s; /* the largest at a patch point with no burn */
    double residual;          /* of all Level II constraints, scaled */
    double total_dv_km_s;
} fc_iteration;

typedef struct {
    /* Up to the first plan, failed starts included. */
    int32_t level_one_iterations, level_two_iterations, first_plan_steps;
    /* In the whole solve. */
    int32_t steps, trim_iterations, candidates;
    bool warm; /* the plan came from the previous one, not from conics */
    double first_plan_dv_km_s;
    int32_t history_count; /* up to the first plan */
    fc_iteration history[FC_MAX_HISTORY];
} fc_effort;

typedef struct {
    fc_outcome outcome;
    uint32_t given_up;
    fc_miss blocker; /* why there is no plan, or why this one is a fallback */
    fc_flight flight;
    int32_t patch_point_count;
    fc_patch_point patch_points[FC_MAX_PATCH_POINTS];
    fc_effort effort;
} fc_plan;

/* The closing check, for any burns: flies them in one piece from the problem's state at the
 * tightest tolerance, and tests every target and limit.
 *
 * Of each burn it reads ignition.time_s, then delta_v_km_s for an impulse, or duration_s,
 * direction, direction_rate_1_s and throttle. `miss` gets the worst violation, FC_MISS_NOTHING
 * where the burns fly. This call is not sliced.
 *
 * Returns FC_OK, FC_BAD_PLAN, or what fc_begin returns for a bad table or problem.
 */
fc_status fc_check_burns(const fc_table *table, const fc_problem *problem, const fc_burn *burns,
                         fc_flight *flight, fc_miss *miss);

#ifdef __cplusplus
}
#endif

#endif
