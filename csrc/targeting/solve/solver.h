/* The memory of a solve, which the search, the relaxations and the finding of blockers share. */
#ifndef FC_TARGETING_SOLVE_SOLVER_H
#define FC_TARGETING_SOLVE_SOLVER_H

#include "targeting/guess/guesses.h"
#include "targeting/solve/attempt.h"
#include "targeting/solve/site_choice.h"

typedef enum { FC_FROM_GUESS, FC_FROM_PLAN, FC_FROM_GIVEN_POINTS } fc_origin;

/* A step ends once it has done this much work, in rough instructions. The last advance may add
 * more, so this leaves room under the million that a step is allowed. */
#define FC_STEP_WORK 900000

#define FC_NO_OMISSION (-1)

typedef struct {
    uint32_t begun;
    fc_status status; /* FC_BAD_TABLE once the table has been found damaged */
    fc_settings settings;

    enum { FC_FINDING_GUESSES, FC_CHOOSING, FC_ATTEMPTING, FC_SOLVED } stage;
    fc_origin origin;    /* of the present attempt's path */
    uint32_t relaxation; /* the FC_GIVE_UP_ flags of what the task leaves out */
    int32_t omission;    /* which constraint is left out as well, to see if it is the blocker */
    int32_t attempts, closed_attempts; /* under this relaxation, or this omission */
    bool is_widest;                    /* no further round of guesses is to come */
    double least_km_s;                 /* of the paths under this relaxation that cost too much */
    double expected_km_s;              /* what an earlier plan's remaining burns were to cost */

    /* Large members come last, here and in each stage: a SPARC instruction reaches only 4 KiB into
     * a structure. */
    fc_task task;
    fc_problem problem;
    fc_plan plan;
    fc_plan_aside aside; /* the best of the landing sites that have had their search */
    fc_attempt attempt;
    /* A solve from the caller's points needs no guesses. */
    union {
        fc_patch_problem patches;
        fc_guesses guesses;
    } start;
} fc_solver;

static inline bool fc_has_burns(const fc_plan *plan)
{
    return (plan->outcome == FC_CONVERGED) || (plan->outcome == FC_FALLBACK);
}

static inline bool fc_wants_cheapest(const fc_settings *settings)
{
    return settings->trim && (settings->candidates > 1);
}

static inline bool fc_is_cost_miss(fc_miss miss)
{
    return (miss.kind == FC_MISS_TOTAL_DV) || (miss.kind == FC_MISS_PROPELLANT);
}

static inline bool fc_seeks_blocker(const fc_solver *solve)
{
    return solve->omission != FC_NO_OMISSION;
}

#endif
