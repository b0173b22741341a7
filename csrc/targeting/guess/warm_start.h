/* First paths that need no search: an earlier plan's, and the caller's own. */
#ifndef FC_TARGETING_GUESS_WARM_START_H
#define FC_TARGETING_GUESS_WARM_START_H

#include "targeting/path.h"

/* What is still ahead of an earlier plan, with the present burns on it. Sets what its remaining
 * burns were to cost. False where it is stale: the time for one of them has gone by. */
bool fc_resume_plan(const fc_task *task, const fc_plan *previous, fc_path *path, double *cost_km_s);

/* From the task's patch points. */
void fc_take_given_points(const fc_task *task, fc_path *path);

#endif
