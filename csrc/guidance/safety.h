/* The burn to safety: the least that lifts a pass over the Moon. It needs no search. */
#ifndef FC_GUIDANCE_SAFETY_H
#define FC_GUIDANCE_SAFETY_H

#include "guidance/pilot.h"

/* When to lift the low pass that the watch sees. Absent where there is none, where the plan's own
 * burn will do it, and where no burn can. */
fc_optional fc_safety_ignition_s(const fc_pilot *pilot);

void fc_begin_sizing(fc_pilot *pilot, double ignition_s);

/* One step's work. True once pilot->sizing holds the best burn found. */
bool fc_advance_sizing(fc_pilot *pilot);

#endif
