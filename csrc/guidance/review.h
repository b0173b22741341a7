/* A plan stands only while it flies: from the present state, on the propellant on board. */
#ifndef FC_GUIDANCE_REVIEW_H
#define FC_GUIDANCE_REVIEW_H

#include "guidance/pilot.h"

/* With the watch done: withdraws the plan if it no longer does. */
void fc_review_plan(fc_pilot *pilot);

#endif
