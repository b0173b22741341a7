/* The search under one task: which paths to attempt, and when enough have been. */
#ifndef FC_TARGETING_SOLVE_SEARCH_H
#define FC_TARGETING_SOLVE_SEARCH_H

#include "targeting/solve/solver.h"

/* Starts afresh on the present task, from the caller's points or else from new guesses. */
void fc_begin_search(fc_solver *solve);

/* Goes over the same guesses, or points, again. With `new_guesses` they are first made anew. */
void fc_repeat_search(fc_solver *solve, bool new_guesses);

/* Turns to another round of guesses, or where there is none to the rest of those in hand.
 * False where the search is over. */
bool fc_widen_search(fc_solver *solve);

/* Begins an attempt on the path that Level II holds. `on_coast` is a state before its first point.
 */
void fc_attempt_path(fc_solver *solve, const fc_state *on_coast);

/* Takes the next guess, and attempts it if it is worth that. False where the search is over. */
bool fc_choose_path(fc_solver *solve);

/* Counts the attempt that has just ended, and goes back to choosing. */
void fc_count_attempt(fc_solver *solve);

#endif
