/* Winning back what a new plan gave up. The targeter gives each thing up whole, and all the lesser
 * ones with it. Here each in turn is halved for as long as a plan still flies. */
#ifndef FC_GUIDANCE_RECLAIM_H
#define FC_GUIDANCE_RECLAIM_H

#include "guidance/pilot.h"

/* Sets the ladder's next concession, and how much of it to ask for. False where none is left. */
bool fc_next_reclaim(fc_pilot *pilot);

/* Takes in whether that solve gave the plan that now stands. */
void fc_note_reclaim(fc_pilot *pilot, bool adopted);

#endif
