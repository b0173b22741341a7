/* How long guidance may go without a report. */
#ifndef FC_GUIDANCE_SILENCE_H
#define FC_GUIDANCE_SILENCE_H

#include "guidance/pilot.h"

#define FC_USUAL_SILENCE_S (6.0 * FC_HOUR)

/* How soon to ask again after one refused state. */
static inline double fc_second_look_s(const fc_pilot *pilot)
{
    return fc_min(pilot->mission.rules.notice_s, 60.0);
}

/* When to have the next report: in time for a burn at `ignition_s`, which may be FC_HUGE, and
 * before anything that the watch sees could get out of hand. */
double fc_wake_s(const fc_pilot *pilot, double ignition_s);

#endif
