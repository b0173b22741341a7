/* Quick, rough coasts for the ground's global search: no error control, and no partials. */
#ifndef FLIGHTCODE_GROUND_COARSE_FLIGHT_H
#define FLIGHTCODE_GROUND_COARSE_FLIGHT_H

#include "flightcode/table.h"

typedef struct {
    const fc_table *table;
    double step;             /* in time scales of the body that sets the pace */
    double harmonics_cutoff; /* as in fc_forces */
    double conic_radius_km;  /* a fall to the Earth is left to a conic from here */
} fcg_coarseness;

typedef enum {
    FCG_UNTIL_END,
    FCG_UNTIL_PERILUNE, /* the next least distance from the Moon, however great */
    FCG_UNTIL_FALLING   /* within the conic radius, or at a perigee well away from the Moon */
} fcg_until;

typedef struct {
    fc_state state;                               /* about the central body */
    double lowest_perilune_km, lowest_perigee_km; /* radii, of those passed so far */
} fcg_coarse_flight;

fcg_coarse_flight fcg_coarse_start(const fc_table *table, const fc_state *state);

/* Flies on until the event, or to `end_s`, which the table must cover. Only FCG_UNTIL_END may fly
 * backward. Both bodies are points, which a path may pass through.
 *
 * Returns false where the flight ran out of steps, or where the perilune never came.
 */
bool fcg_coarse_coast(const fcg_coarseness *how, fcg_until until, double end_s,
                      fcg_coarse_flight *flight);

#endif
