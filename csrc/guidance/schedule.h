/* When the next burn is: the plan's, or a TCM's. */
#ifndef FC_GUIDANCE_SCHEDULE_H
#define FC_GUIDANCE_SCHEDULE_H

#include "guidance/pilot.h"

/* The burn of the standing plan that has this id, or NULL. */
const fc_burn *fc_planned_burn(const fc_pilot *pilot, int32_t id);

/* The ignition of the first pending burn in the standing plan; FC_HUGE where there is none. */
double fc_next_ignition_s(const fc_pilot *pilot);

/* The next TCM before that burn and before entry, other than `except`, or FC_NO_TCM. One that is
 * overdue gets the earliest time at which it can be flown. */
int32_t fc_next_tcm(const fc_pilot *pilot, int32_t except, double *time_s);

/* Puts what is left of a burn that fell short in its place, from the present state, so that the
 * spoilt plan is still a good first guess. */
void fc_shorten_planned_burn(fc_pilot *pilot);

/* Strikes off the TCMs whose time has passed. */
void fc_drop_passed_tcms(fc_pilot *pilot);

#endif
