/* Trial paths home, for the ground's global search. None of this flies.
 *
 * A trial is a few impulses, chosen blindly. Almost none would reach entry, so each is repaired:
 * its last impulse takes the least change that meets the targets. Units are km and s. A point is a
 * time, then a geocentric position and velocity.
 */
#ifndef FLIGHTCODE_GROUND_TRIAL_PATHS_H
#define FLIGHTCODE_GROUND_TRIAL_PATHS_H

#include "flightcode/problem.h"

#define FCG_TRIAL_BURNS 3

/* What a batch of trials has in common. */
typedef struct {
    int32_t burn_count;
    /* The burn that is first repaired to pass close to the Moon, or FC_NO_BURN. The one after it,
     * if any, is made at that perilune. */
    int32_t aimed;
    fc_optional time_s[FCG_TRIAL_BURNS]; /* of each burn after the first, where it is set */
    bool fine; /* fly closely enough to start an optimiser from, at several times the work */
} fcg_route;

typedef struct {
    double ignition[7]; /* the point of the first burn */
    /* After each burn, the share of the time left that passes before the next. After the aimed
     * one, it passes before the perilune is looked for. */
    double wait[FCG_TRIAL_BURNS];
    double kick_km_s[FCG_TRIAL_BURNS][3]; /* along the velocity, its normal and the binormal */
    double highest_perilune_km;           /* a radius */
    double past_perilune;                 /* when the burn there is made, in time scales */
} fcg_trial;

typedef struct {
    double ignition[FCG_TRIAL_BURNS][7];
    double delta_v_km_s[FCG_TRIAL_BURNS][3];
    double entry[7];
    /* Zero for a path that meets the targets, the floor and the flight time. Otherwise more than
     * it is likely to cost to meet them, or FCG_LOST_KM_S where the path leads nowhere. */
    double penalty_km_s;
} fcg_trial_path;

#define FCG_LOST_KM_S 100.0

/* Repairs and flies `count` trials. The problem is one that fc_begin accepts.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_BAD_TABLE or FC_BAD_SETTINGS.
 */
fc_status fcg_fly_trials(const fc_table *table, const fc_problem *problem, const fcg_route *route,
                         const fcg_trial *trials, size_t count, fcg_trial_path *paths);

#endif
