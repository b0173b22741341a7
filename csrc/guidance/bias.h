/* What can still be learnt from navigation states that have a steady bias. */
#ifndef FC_GUIDANCE_BIAS_H
#define FC_GUIDANCE_BIAS_H

#include "guidance/estimate.h"

/* Takes in a refused state, this far from the estimate, and moves the estimate once such states
 * show that the vehicle has been pushed. */
void fc_track_bias(fc_pilot *pilot, fc_offset offset, fc_spread noise);

#endif
