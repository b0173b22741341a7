/* Patch points for a candidate: at its burns, and evenly by time scale between them. */
#ifndef FC_TARGETING_GUESS_CONIC_PLACEMENT_H
#define FC_TARGETING_GUESS_CONIC_PLACEMENT_H

#include "targeting/guess/conic/overlap.h"
#include "targeting/path.h"

/* False where the burns are out of order, or need more points than a path holds. */
bool fc_place_points(fc_task *task, const fc_survey *survey, const fc_candidate *candidate,
                     fc_path *path);

#endif
