/* The solves behind one decision: each rung asks less of the targeter than the one before. */
#ifndef FC_GUIDANCE_LADDER_H
#define FC_GUIDANCE_LADDER_H

#include "guidance/pilot.h"

/* Steps onto the ladder, for the pending burns. There must be one. */
void fc_begin_ladder(fc_pilot *pilot);

/* Begins the solve of the next rung that is worth trying. False where there is none. */
bool fc_begin_rung(fc_pilot *pilot);

/* Logs the finished solve, and adopts its plan if it is the best of this decision. */
void fc_finish_rung(fc_pilot *pilot);

#endif
