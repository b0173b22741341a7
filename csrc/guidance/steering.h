/* The cycle that steers a burn, and what guidance learns from it. */
#ifndef FC_GUIDANCE_STEERING_H
#define FC_GUIDANCE_STEERING_H

#include "guidance/pilot.h"

/* fc_guidance_steer, once its memory has been checked. */
fc_status fc_steer(fc_pilot *pilot, const fc_sensed_dv *sensed, fc_steering *steering);

/* Where the last order was steered: dates its sensed burn, and gives that the offset between the
 * burn as the prediction flies it and as it was sensed. */
void fc_take_steered_burn(fc_pilot *pilot, double reported_s, fc_sensed_burn *sensed);

/* The thrust at the end of that burn, as a share of what was expected, where steering saw it fail.
 * Otherwise zero. */
double fc_failed_thrust_share(const fc_pilot *pilot);

#endif
