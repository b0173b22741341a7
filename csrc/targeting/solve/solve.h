/* The course of a whole solve. docs/method.md has a diagram of its states.
 *
 * It searches for a plan of the problem as asked (search.c), for each landing site in turn
 * (site_choice.c). Failing that, it gives up one thing after another, as far as the settings allow
 * (relaxation.c). If there is still no plan, and no cost limit explains that, it leaves out one
 * constraint at a time to name the blocker (blockers.c).
 */
#ifndef FC_TARGETING_SOLVE_SOLVE_H
#define FC_TARGETING_SOLVE_SOLVE_H

#include "targeting/solve/solver.h"

/* The arguments have been validated. `previous` and `patches` may be NULL. */
void fc_begin_solve(fc_solver *solve, const fc_table *table, const fc_problem *problem,
                    const fc_settings *settings, const fc_plan *previous,
                    const fc_patch_problem *patches);

/* One step's work. */
void fc_continue_solve(fc_solver *solve);

fc_phase fc_solve_phase(const fc_solver *solve);

#endif
