/* How low over the Moon a coast will come, foreseen without flying it. */
#ifndef FC_DYNAMICS_LUNAR_OUTLOOK_H
#define FC_DYNAMICS_LUNAR_OUTLOOK_H

#include "dynamics/conic.h"

/* Of the coast after its start: its next perilune, or else its end. Distances are from the Moon's
 * centre, and FC_HUGE for a coast that cannot reach the Moon's sphere. */
typedef struct {
    double radius_km; /* the estimate */
    double least_km;  /* what the Earth's tide and the Moon's harmonics could bring that down to */
    bool at_perilune;
} fc_outlook;

/* The state is about whichever body is central there. */
fc_outlook fc_lunar_outlook(const fc_table *table, const fc_state *state, double coast_s);

#endif
