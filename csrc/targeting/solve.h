/* The course of a whole solve: which paths to attempt, what to give up, and what to blame.
 *
 * A solve climbs a ladder. The first rung is the problem as asked; each later one gives up one more
 * of the things that the settings allow. If no rung has a plan and no cost limit explains it, the
 * best candidates are attempted again with one constraint left out at a time, to name the blocker.
 */
#ifndef FC_TARGETING_SOLVE_H
#define FC_TARGETING_SOLVE_H

#include "targeting/attempt.h"
#include "targeting/guess/refine.h"
#include "targeting/guess/scan.h"

typedef enum { FC_FROM_CONICS, FC_FROM_PLAN, FC_FROM_GIVEN_POINTS } fc_origin;

typedef struct {
    uint32_t begun;
    fc_status status; /* FC_BAD_TABLE once the table has been found damaged */
    fc_settings settings;

    enum { FC_SURVEYING, FC_SCANNING, FC_REFINING, FC_CHOOSING, FC_ATTEMPTING, FC_SOLVED } stage;
    fc_origin origin; /* of the present attempt's path */
    uint32_t rung;    /* what the present rung gives up */
    int32_t suspect;  /* which constraint is left out to see if it is the blocker; -1 for none */
    int32_t attempts, closed_attempts; /* on this rung, or for this suspect */
    double least_km_s;                 /* of the paths on this rung that cost too much */
    double expected_km_s;              /* what an earlier plan's remaining burns were to cost */

    /* Large members come last, here and in each stage: a SPARC instruction reaches only 4 KiB into
     * a structure. */
    fc_task task;
    fc_problem problem;
    fc_plan plan;
    fc_pool pool;
    fc_attempt attempt;
    /* A solve from the caller's points has no search. */
    union {
        fc_patch_problem patches;
        struct {
            fc_survey survey;
            fc_scan scan;
            fc_refinement refinement;
        } search;
    } start;
} fc_solver;

/* The arguments have been validated. `previous` and `patches` may be NULL. */
void fc_begin_solve(fc_solver *solve, const fc_table *table, const fc_problem *problem,
                    const fc_settings *settings, const fc_plan *previous,
                    const fc_patch_problem *patches);

/* One step's work. */
void fc_continue_solve(fc_solver *solve);

fc_phase fc_solve_phase(const fc_solver *solve);

static inline bool fc_has_burns(const fc_plan *plan)
{
    return (plan->outcome == FC_CONVERGED) || (plan->outcome == FC_FALLBACK);
}

#endif
