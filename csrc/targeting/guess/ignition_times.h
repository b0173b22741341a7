/* First times for the burns that a guess has no use for yet. */
#ifndef FC_TARGETING_GUESS_IGNITION_TIMES_H
#define FC_TARGETING_GUESS_IGNITION_TIMES_H

#include "targeting/task.h"

typedef struct {
    fc_optional ignition_s[FC_MAX_BURNS];
    double duration_s[FC_MAX_BURNS];
} fc_ignition_times;

/* Keeps the burns ahead of the first used one close to it: every turn between costs points. */
void fc_lead_with_spare_burns(const fc_task *task, int32_t first_used, fc_ignition_times *times);

/* Gives every burn a time: its own where the problem sets one, or the one here, or else as soon as
 * may be for the first and up to a day after the last for the rest.
 * False where they are then out of order. */
bool fc_complete_ignition_times(const fc_task *task, double end_s, fc_ignition_times *times);

#endif
