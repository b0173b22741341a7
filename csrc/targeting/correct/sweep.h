/* The sweep that builds Level II's model: along the path, one patch point at a time, it carries the
 * changes of state, weighs the moves, and has each constraint add its rows. */
#ifndef FC_TARGETING_CORRECT_SWEEP_H
#define FC_TARGETING_CORRECT_SWEEP_H

#include "targeting/correct/model.h"

void fc_begin_sweep(fc_model *model, const fc_task *task, const fc_path *path);

/* Takes in one patch point. Fails where there are too many constraints. */
fc_advance_result fc_advance_sweep(fc_model *model, fc_task *task, const fc_path *path,
                                   const fc_arc *arcs);

#endif
