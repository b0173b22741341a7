/* When a burn may be made, and when the scheduled TCMs are. */
#ifndef FC_GUIDANCE_SCHEDULE_H
#define FC_GUIDANCE_SCHEDULE_H

#include "guidance/pilot.h"

/* The earliest ignition for which the vehicle would have its notice, after so many more steps. */
double fc_noticed_s(const fc_pilot *pilot, double more_steps);

/* The first time from `time_s` that keeps the spacing, and leaves lead_s for the burn before any
 * no-burn window. */
double fc_first_free_s(const fc_pilot *pilot, double time_s);

/* When to make a burn that is wanted at once: at the first free time, unless that is past the
 * deadline. */
double fc_prompt_ignition_s(const fc_pilot *pilot, double deadline_s);

/* The next TCM before the next main burn and before entry, or FC_NO_TCM. One that is overdue gets
 * the earliest time at which it can be flown. One that is first in line is passed over. */
int32_t fc_next_tcm(const fc_pilot *pilot, double *time_s);

/* Strikes off the TCMs whose time has passed. */
void fc_drop_passed_tcms(fc_pilot *pilot);

/* Whether it is time to decide on a burn. */
static inline bool fc_is_due(const fc_pilot *pilot, double ignition_s)
{
    return ignition_s <= (fc_now(pilot) + (2.0 * pilot->mission.rules.lead_s));
}

#endif
