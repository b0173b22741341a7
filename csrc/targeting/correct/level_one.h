/* Level I: position closure, arc by arc. docs/method.md, (2) and (3).
 *
 * Each kick is adjusted until its arc ends at the next patch point: an impulse by its velocity, a
 * finite burn by its direction and cut-off time, and, at a point with free time, that time too.
 * Unless the points are the caller's, arcs that have grown too long are split and crowded points
 * dropped, which keeps every arc clear of the singular half and whole turns.
 */
#ifndef FC_TARGETING_CORRECT_LEVEL_ONE_H
#define FC_TARGETING_CORRECT_LEVEL_ONE_H

#include "targeting/correct/arc.h"

typedef struct {
    fc_state coast; /* the latest state found on the coast from the navigation state */
    bool coast_is_tight;
    int32_t index; /* the arc being closed; -1 on the coast before the first */
    int32_t tries;
    fc_arc_flight run;
    fc_vec3 given_kick_km_s;
    fc_vec3 last_step_km_s;
    double last_step_s;
    double last_gap_km;
    /* Of the whole pass. */
    int32_t iterations;
    double first_gap_km, closed_gap_km, closed_relative_gap;

    fc_arc arcs[FC_MAX_PATCH_POINTS]; /* the last holds only an arrival velocity and mass */
} fc_level_one;

/* Names a known state on the coast, to reach the first point from. It need not be accurate. */
void fc_seed_coast(fc_level_one *level, const fc_state *state);

void fc_begin_level_one(fc_level_one *level, fc_task *task, const fc_path *path, double tolerance);

/* When finished, the path is continuous in position and every arc has its map. */
fc_advance_result fc_advance_level_one(fc_level_one *level, fc_task *task, fc_path *path);

#endif
