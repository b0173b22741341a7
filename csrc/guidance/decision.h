/* From a report to an action. Each call sets the phase that follows it. */
#ifndef FC_GUIDANCE_DECISION_H
#define FC_GUIDANCE_DECISION_H

#include "guidance/pilot.h"

/* With the prediction made: judges the navigation state, and whether to solve. */
void fc_assess(fc_pilot *pilot);

/* With the solves done: chooses the action. */
void fc_conclude(fc_pilot *pilot);

/* Orders the burn that is due, or strikes it off. */
void fc_fire_or_skip(fc_pilot *pilot, bool skip);

#endif
