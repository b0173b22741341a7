/* Flying the estimate, and any rival to it, forward through the burn last sensed. */
#ifndef FC_GUIDANCE_PREDICTION_H
#define FC_GUIDANCE_PREDICTION_H

#include "guidance/pilot.h"

/* One step's work toward a time. True once the estimate is there, or is lost. */
bool fc_predict_to(fc_pilot *pilot, double time_s);

/* The acceleration that the table's forces may lack, at a state. */
double fc_unmodelled_km_s2(const fc_table *table, const fc_state *state);

#endif
