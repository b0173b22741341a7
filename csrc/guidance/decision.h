/* From the watch to an action. Each call sets the phase that follows it. */
#ifndef FC_GUIDANCE_DECISION_H
#define FC_GUIDANCE_DECISION_H

#include "guidance/pilot.h"

/* The order in force goes on, or is given again. */
void fc_repeat_order(fc_pilot *pilot);

/* With the estimate at the time of the report. */
void fc_after_navigation(fc_pilot *pilot);

/* With the coast ahead flown: judges the plan, and whether to solve. */
void fc_after_watch(fc_pilot *pilot);

void fc_after_solves(fc_pilot *pilot);

void fc_after_sizing(fc_pilot *pilot);

#endif
