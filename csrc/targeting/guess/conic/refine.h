/* The fine stage of the conic search: each candidate's choices are tuned one at a time. */
#ifndef FC_TARGETING_GUESS_CONIC_REFINE_H
#define FC_TARGETING_GUESS_CONIC_REFINE_H

#include "targeting/guess/conic/overlap.h"

/* The choices, then the entry time and the roll. The first stands for whole revolutions. */
#define FC_REFINED_VALUES ((int32_t)FC_CHOICES + 2)

typedef struct {
    int32_t index, sweep;
    double steps[FC_REFINED_VALUES];
} fc_refinement;

static inline void fc_begin_refinement(fc_refinement *refinement)
{
    refinement->index = 0;
    refinement->sweep = 0;
}

/* One sweep over one candidate. The pool is in order again when this is finished. */
fc_advance_result fc_advance_refinement(fc_refinement *refinement, fc_task *task,
                                        const fc_survey *survey, fc_pool *pool);

/* Moves the first impulse to the lowest point of a parabola through costs this far to each side,
 * or to one of those, if that is cheaper. The candidate's cost must be up to date. */
void fc_tune_place(fc_task *task, const fc_survey *survey, fc_candidate *candidate, double reach);

#endif
