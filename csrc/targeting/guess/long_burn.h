/* What it takes to make an impulse with a real engine. */
#ifndef FC_TARGETING_GUESS_LONG_BURN_H
#define FC_TARGETING_GUESS_LONG_BURN_H

#include "targeting/task.h"

typedef struct {
    double growth; /* its delta-v over the impulse's */
    double duration_s;
} fc_long_burn;

/* Stretches an impulse at a state into the requested burn, and takes its propellant off the mass.
 */
fc_long_burn fc_lengthen(const fc_task *task, const fc_burn_request *request, const fc_state *at,
                         double size_km_s, double *mass_kg);

#endif
