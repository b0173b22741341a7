/* Why there is no plan. A cost limit shows itself during the search. Any other constraint is found
 * by omission: if a path flies without it, that flight shows by how much it is missed. */
#ifndef FC_TARGETING_SOLVE_BLOCKERS_H
#define FC_TARGETING_SOLVE_BLOCKERS_H

#include "targeting/solve/solver.h"

/* True, with the blocker set, where the problem's own state breaks a limit. */
bool fc_is_blocked_at_start(fc_solver *solve);

/* Keeps what stood in the way of the attempt that has just ended, if it is the best explanation. */
void fc_note_blocker(fc_solver *solve);

/* Leaves out the next constraint, and repeats the search. False where none is left. */
bool fc_omit_next(fc_solver *solve);

/* Holds a flight that was found under an omission against the constraint omitted. */
void fc_name_blocker(fc_solver *solve);

#endif
