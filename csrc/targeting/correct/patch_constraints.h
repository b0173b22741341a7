/* The caller's constraints on its own patch points: as rows of Level II, and as flown. */
#ifndef FC_TARGETING_CORRECT_PATCH_CONSTRAINTS_H
#define FC_TARGETING_CORRECT_PATCH_CONSTRAINTS_H

#include "targeting/correct/model.h"

/* Adds the rows of every constraint on the sweep's present point. */
void fc_constrain_patch(fc_model *model, const fc_task *task, const fc_path *path,
                        const fc_arc *arc);

/* How far a flight is from one constraint, in that constraint's unit, given the state in which it
 * reached the point. `limit` is the distance that counts as none. */
fc_miss fc_patch_miss(const fc_task *task, int32_t constraint, const fc_state *arrival,
                      const fc_flight *flight);

#endif
