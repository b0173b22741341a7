/* What is left of a burn, corrected so that its coast meets that of the burn as it was ordered. */
#ifndef FC_GUIDANCE_STEERING_LAW_H
#define FC_GUIDANCE_STEERING_LAW_H

#include "guidance/pilot.h"

/* One Gauss-Newton step on the delta-v to go and, unless `frozen`, on the direction and its rate.
 * The law must start at the present state. Returns the size of the step, in km/s: zero where no
 * sound one was found, and nothing has changed. */
double fc_correct_steering(fc_steered_burn *burn, const fc_command *ordered, bool frozen);

#endif
