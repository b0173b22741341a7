/* The burn last ordered, and what the reports say became of it. */
#ifndef FC_GUIDANCE_ORDERS_H
#define FC_GUIDANCE_ORDERS_H

#include "guidance/pilot.h"

/* The command for the first pending burn, as the plan has it. */
fc_command fc_planned_command(const fc_pilot *pilot);

/* The command for a burn in one fixed direction, which is in no plan. It takes an added id. */
fc_command fc_unplanned_command(fc_pilot *pilot, int32_t engine, double ignition_s,
                                fc_vec3 dv_km_s);

/* Takes in a report, all but its navigation state. True where it has news that a solve under way
 * must not go on without. */
bool fc_take_report(fc_pilot *pilot, const fc_report *report);

#endif
