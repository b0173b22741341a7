/* Patch points for an itinerary: at its stops and the problem's other burns, and between them. */
#ifndef FC_TARGETING_GUESS_NUMERICAL_POINTS_H
#define FC_TARGETING_GUESS_NUMERICAL_POINTS_H

#include "targeting/guess/numerical/trace.h"

/* False where the burns are out of order, or need more points than a path holds. */
bool fc_itinerary_points(fc_task *task, const fc_chart *chart, const fc_itinerary *itinerary,
                         fc_path *path);

#endif
