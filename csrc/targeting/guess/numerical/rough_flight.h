/* A coast for the price of a few conics: each step follows the conic about the central body,
 * between two half kicks of the tide (Wisdom and Holman's splitting). It leaves out the harmonics,
 * is good to a few metres a second over a return, and passes through a body unharmed. */
#ifndef FC_TARGETING_GUESS_NUMERICAL_ROUGH_FLIGHT_H
#define FC_TARGETING_GUESS_NUMERICAL_ROUGH_FLIGHT_H

#include "dynamics/conic.h"
#include "targeting/path.h"

typedef struct {
    fc_state state;
    fc_vec3 tide_km_s2;
    double partner_km; /* from the other of the Earth and the Moon */
    bool turned;       /* the last step passed a periapsis */
    /* Over all of its legs. */
    int32_t steps;
    double lowest_km[2]; /* the least periapsis passed, by body */
    /* Where it leaves patch points, in order of time; NULL for nowhere. */
    fc_path *path;
    double unmarked; /* time scales since the last */
    bool lost;       /* out of steps, table or points */
} fc_rough_flight;

fc_rough_flight fc_new_rough_flight(fc_path *path);

/* Starts a leg. */
void fc_rough_launch(fc_rough_flight *flight, fc_task *task, const fc_state *state);

/* One step toward a time, forward or back. False, with no step, where it is there or is lost. */
bool fc_rough_step(fc_rough_flight *flight, fc_task *task, double end_s);

/* A whole leg. Returns its end. */
fc_state fc_rough_leg(fc_rough_flight *flight, fc_task *task, const fc_state *from, double end_s);

/* Adds a point to the flight's path, if it has one. */
void fc_mark_point(fc_rough_flight *flight, const fc_point *point);

#endif
