/* The targeter's own missed-burn constraint, at one burn, for the ground optimisers. */
#ifndef FLIGHTCODE_GROUND_MISSED_COASTS_H
#define FLIGHTCODE_GROUND_MISSED_COASTS_H

#include "flightcode/problem.h"

/* An altitude, then its slopes: by the state before ignition at a fixed time (6), the delta-v (3),
 * the steering rate (3), the logarithm of thrust over mass, and the time of ignition. */
#define FCG_MISSED_ROW 15

/* Fills two rows: the coast if the burn never lights, and the lowest after any stop. One that is
 * far above the limits' floor is cut off there, with no slopes. The burn is at full thrust, along
 * the unit delta-v plus the steering rate times the time from its middle.
 *
 * Returns FC_OK, what fc_propagate does for a bad table or state, or FC_INTEGRATION_FAILED.
 */
fc_status fcg_missed_coasts(const fc_table *table, const fc_limits *limits,
                            const fc_burn_request *request, const fc_state *ignition,
                            double mass_kg, const double *delta_v_km_s, const double *steering_1_s,
                            double *rows);

#endif
