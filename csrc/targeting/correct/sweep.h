/* The sweep that builds Level II's model: along the path, one patch point at a time, it carries the
 * changes of state, weighs the moves, and has each constraint add its rows. docs/method.md, (9). */
#ifndef FC_TARGETING_CORRECT_SWEEP_H
#define FC_TARGETING_CORRECT_SWEEP_H

#include "targeting/correct/missed_burn_rows.h"
#include "targeting/correct/model.h"

typedef struct {
    double tolerance;
    enum {
        FC_SWEEP_ARRIVING,
        FC_SWEEP_MISSING,
        FC_SWEEP_CROSSING
    } stage; /* at the present point */
    fc_missed_rows missed;
} fc_sweep;

/* `tolerance` is that at which Level I flew the arcs. */
void fc_begin_sweep(fc_sweep *sweep, fc_model *model, const fc_task *task, const fc_path *path,
                    double tolerance);

/* Takes in one patch point, or a little of the coasts after its burn is missed. Fails where there
 * are too many constraints, or one of those coasts cannot be flown. */
fc_advance_result fc_advance_sweep(fc_sweep *sweep, fc_model *model, fc_task *task,
                                   const fc_path *path, const fc_arc *arcs);

#endif
