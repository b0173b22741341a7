/* When guidance asks for sightings. */
#ifndef FC_GUIDANCE_PASSES_H
#define FC_GUIDANCE_PASSES_H

#include "guidance/pilot.h"

/* The pass for a coast until `wake_s`, with the next burn at `ignition_s`, which may be FC_HUGE.
 * It is empty where there is none. */
fc_window fc_choose_pass(const fc_pilot *pilot, double wake_s, double ignition_s);

/* Notes how far the pass last asked for had come by the time of the last report. */
void fc_note_pass(fc_pilot *pilot);

/* The first time at which a burn keeps its margin from the sightings so far. */
double fc_clear_of_pass_s(const fc_pilot *pilot);

#endif
