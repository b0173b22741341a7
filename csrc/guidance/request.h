/* What guidance asks of the targeter on a rung of its ladder. */
#ifndef FC_GUIDANCE_REQUEST_H
#define FC_GUIDANCE_REQUEST_H

#include "guidance/pilot.h"

/* The ladder's tried burns, from the present state. */
fc_problem fc_rung_problem(const fc_pilot *pilot);

/* Its step limit is what there is time for, and may be zero. */
fc_settings fc_rung_settings(const fc_pilot *pilot);

/* How many of the entry targets that still stand are single values, the altitude aside. */
int32_t fc_exact_targets(const fc_pilot *pilot);

/* The landing site that the rung's problem has first. */
int32_t fc_first_site(const fc_pilot *pilot);

#endif
