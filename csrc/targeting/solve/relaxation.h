/* The giving up of targets. A relaxation is a set of FC_GIVE_UP_ flags: the first is empty, and
 * each later one adds the lowest flag that the settings allow. */
#ifndef FC_TARGETING_SOLVE_RELAXATION_H
#define FC_TARGETING_SOLVE_RELAXATION_H

#include "targeting/solve/solver.h"

/* Makes the task the problem without what a relaxation gives up. */
void fc_relax(fc_solver *solve, uint32_t relaxation);

/* Goes on to the next relaxation. False where there is nothing more to give up. */
bool fc_relax_further(fc_solver *solve);

/* The first relaxation that gives up all that an earlier plan did, as far as is now allowed. */
uint32_t fc_relaxation_covering(const fc_solver *solve, uint32_t given_up);

/* Makes the flight just checked the plan, if it gives up less than the plan in hand, or else costs
 * less. What it gives up is judged against the problem as asked, not against the task. */
void fc_keep_flight(fc_solver *solve);

#endif
