/* Which navigation states to believe. */
#ifndef FC_GUIDANCE_NAVIGATION_H
#define FC_GUIDANCE_NAVIGATION_H

#include "guidance/pilot.h"

/* Keeps a report's state until the prediction has come to its time. */
void fc_queue_state(fc_pilot *pilot, const fc_state *state, const fc_state_quality *quality);

/* One step's work on those states. True once the estimate is at the time of the last report. */
bool fc_navigate(fc_pilot *pilot);

/* Whether the estimate is good enough to plan a large burn from. */
bool fc_knows_where_it_is(const fc_pilot *pilot);

#endif
