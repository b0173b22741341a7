/* Level II's constraints other than continuity, as rows of the model at the sweep's present point.
 * Limits are aimed at with a small margin, so that the closing check finds them kept. */
#ifndef FC_TARGETING_CORRECT_CONSTRAINTS_H
#define FC_TARGETING_CORRECT_CONSTRAINTS_H

#include "targeting/correct/missed_burn_rows.h"
#include "targeting/correct/rows.h"

void fc_constrain_point(fc_model *model, const fc_task *task, const fc_path *path,
                        const fc_arc *arc);

/* One row of the missed-burn floor at a burn, given the radius of a low coast and its change. */
void fc_constrain_missed_burn(fc_model *model, const fc_task *task, int32_t burn,
                              const fc_missed_rows *coast, const double *change);

/* After the sweep has crossed the present point's arc, and its burn. */
void fc_constrain_floor(fc_model *model, const fc_task *task, const fc_arc *arc);
void fc_constrain_cutoff(fc_model *model, const fc_task *task, const fc_point *point);

void fc_constrain_end(fc_model *model, const fc_task *task, const fc_point *point,
                      const fc_arc *arc);

#endif
