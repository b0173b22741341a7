/* Joins the lunar hyperbola to the homeward leg by overlapped conics (Wilson's pseudostates).
 *
 * The Moon's effect is the hyperbola's departure from the straight line that it ends on. The
 * homeward leg starts where that line would be at the last impulse: ahead of the Moon, by the lead.
 */
#ifndef FC_TARGETING_GUESS_CONIC_OVERLAP_H
#define FC_TARGETING_GUESS_CONIC_OVERLAP_H

#include "targeting/guess/conic/impulse_chain.h"

/* Aims the candidate's route for a last impulse at a time, and sets what that impulse must give. */
fc_homeward fc_aim_candidate(fc_task *task, const fc_survey *survey, fc_candidate *candidate,
                             double time_s);

/* Sets the lead for a usual hyperbola, before there is a chain. */
void fc_estimate_lead(const fc_task *task, fc_candidate *candidate);

/* Brings the lead, the route and the chain one round nearer to agreeing. */
fc_homeward fc_settle_candidate(fc_task *task, const fc_survey *survey, fc_candidate *candidate,
                                fc_impulse_chain *chain);

/* The way home from a last impulse. */
typedef struct {
    fc_conic lunar, geocentric;
    fc_state line; /* the hyperbola's state where the overlap ends */
} fc_overlap;

fc_overlap fc_overlap_of(const fc_task *task, const fc_state *departure, const fc_homeward *leg);

/* About whichever body is nearer. */
fc_state fc_overlap_at(const fc_task *task, const fc_overlap *overlap, double time_s);

#endif
