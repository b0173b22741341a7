#include "targeting/solve/solve.h"

#include "dynamics/sites.h"
#include "targeting/guess/warm_start.h"
#include "targeting/solve/blockers.h"
#include "targeting/solve/relaxation.h"
#include "targeting/solve/search.h"

/* An advance of the wide search flies a whole return, so its steps end sooner. */
#define WIDENING_STEP_WORK 780000

#define WORK_AN_ADVANCE 60 /* of the loop itself */
#define MAX_ADVANCES 20000 /* more than a step's work allows */

/* Steps kept back from the limit, to polish and check the path being trimmed. Empirical. */
#define CLOSING_STEPS 24

/* A replan that costs this much more than the earlier plan may no longer be the best way home.
 * Empirical: more than the usual errors of a burn add. */
#define DEARER_RATIO 1.02
#define DEARER_KM_S 0.015

/* Ends the solve. A plan in hand stands; without one, `reason` is the outcome. */
static void cut_short(fc_solver *solve, fc_outcome reason)
{
    fc_plan *plan = &solve->plan;
    solve->stage = FC_SOLVED;
    fc_take_better_site(plan, &solve->aside);
    fc_clear_aside(&solve->aside);
    if (!fc_has_burns(plan)) {
        plan->outcome = reason;
        if (plan->blocker.kind == FC_MISS_NOTHING) {
            plan->blocker.kind = FC_MISS_NO_PATH;
        }
    }
}

/* Ends a solve that has nothing left to try. */
static void finish(fc_solver *solve)
{
    cut_short(solve, FC_INFEASIBLE);
}

static void search_under(fc_solver *solve, uint32_t relaxation)
{
    fc_relax(solve, relaxation);
    (void)fc_turn_to_first_site(&solve->task, &solve->settings);
    fc_begin_search(solve);
}

/* False where the earlier plan is stale. */
static bool resume(fc_solver *solve, const fc_plan *previous)
{
    solve->origin = FC_FROM_PLAN;
    fc_relax(solve, fc_relaxation_covering(solve, previous->given_up));
    const bool usable =
        fc_resume_plan(&solve->task, previous, &solve->attempt.level.path, &solve->expected_km_s);
    if ((previous->outcome == FC_NO_PLAN_YET) && fc_wants_cheapest(&solve->settings)) {
        solve->expected_km_s = -FC_HUGE; /* no cost vouches for a mere guess */
    }
    if (usable) {
        const fc_state *entry = &previous->patch_points[previous->patch_point_count - 1].state;
        solve->task.site = fc_landing_from(solve->task.table, &solve->problem.entry, entry).site;
        fc_attempt_path(solve, &solve->problem.state);
    }
    return usable;
}

void fc_begin_solve(fc_solver *solve, const fc_table *table, const fc_problem *problem,
                    const fc_settings *settings, const fc_plan *previous,
                    const fc_patch_problem *patches)
{
    solve->status = FC_OK;
    solve->problem = *problem;
    solve->settings = *settings;
    solve->settings.may_give_up &= fc_constraints_present(problem);
    solve->plan = (fc_plan){.outcome = FC_NO_PLAN_YET};
    solve->task.table = table;
    solve->task.patches = NULL;
    solve->task.steer = settings->steer;
    solve->task.work = 0;
    solve->task.site = 0;
    fc_clear_aside(&solve->aside);
    solve->omission = FC_NO_OMISSION;
    solve->least_km_s = FC_HUGE;
    solve->origin = FC_FROM_GIVEN_POINTS;
    if (patches != NULL) {
        solve->start.patches = *patches;
        solve->task.patches = &solve->start.patches;
    } else {
        solve->start.guesses.count = 0;
    }
    if (fc_is_blocked_at_start(solve)) {
        finish(solve);
    } else if ((previous == NULL) || !resume(solve, previous)) {
        search_under(solve, 0u);
    } else {
        /* the earlier plan is being attempted */
    }
}

static void after_search(fc_solver *solve)
{
    if (fc_widen_search(solve)) {
        return;
    }
    if (!fc_seeks_blocker(solve) &&
        fc_turn_to_next_site(&solve->task, &solve->settings, &solve->plan, &solve->aside)) {
        fc_begin_search(solve);
        return;
    }
    const bool seeks_plan = !fc_has_burns(&solve->plan) && !fc_seeks_blocker(solve);
    const bool is_explained =
        fc_has_burns(&solve->plan) || (seeks_plan && fc_is_cost_miss(solve->plan.blocker));
    if (seeks_plan && fc_relax_further(solve)) {
        fc_begin_search(solve);
    } else if (is_explained || !fc_omit_next(solve)) {
        finish(solve);
    } else {
        /* the search goes on without one more constraint */
    }
}

static void after_attempt(fc_solver *solve)
{
    const fc_plan *plan = &solve->plan;
    fc_note_blocker(solve);
    if (solve->origin != FC_FROM_PLAN) {
        fc_count_attempt(solve);
    } else if (fc_has_burns(plan) && !fc_weighs_sites(&solve->task, &solve->settings) &&
               (plan->flight.total_dv_km_s <
                ((DEARER_RATIO * solve->expected_km_s) + DEARER_KM_S))) {
        finish(solve);
    } else {
        search_under(solve, fc_has_burns(plan) ? solve->relaxation : 0u);
    }
}

static void advance_attempt(fc_solver *solve)
{
    fc_effort *effort = &solve->plan.effort;
    const bool hurry = effort->steps > (solve->settings.step_limit - CLOSING_STEPS);
    const fc_attempt_result result =
        fc_advance_attempt(&solve->attempt, &solve->task, hurry, effort);
    if (result != FC_ATTEMPT_WORKING) {
        /* A table that changed under the closing check would make nonsense of it. */
        solve->status = fc_table_verify(solve->task.table);
        solve->task.work += 30000;
    }
    if (solve->status != FC_OK) {
        cut_short(solve, FC_NO_PLAN_YET);
    } else if (result == FC_ATTEMPT_OVER) {
        after_attempt(solve);
    } else if ((result == FC_ATTEMPT_HAS_FLIGHT) && fc_seeks_blocker(solve)) {
        fc_name_blocker(solve);
        finish(solve);
    } else if (result == FC_ATTEMPT_HAS_FLIGHT) {
        fc_keep_flight(solve);
    } else {
        /* still at work */
    }
}

static void advance_guesses(fc_solver *solve)
{
    fc_guesses *guesses = &solve->start.guesses;
    const fc_advance_result result = fc_advance_guesses(guesses, &solve->task);
    if (result == FC_FINISHED) {
        if (guesses->round == 0) {
            fc_pass_over_guesses(guesses, solve->settings.skip_candidates);
        }
        solve->stage = FC_CHOOSING;
    }
    if (result == FC_FAILED) {
        solve->plan.blocker =
            fc_has_burns(&solve->plan) ? solve->plan.blocker : guesses->survey.harm;
        finish(solve);
    }
}

static bool has_time_left(const fc_solver *solve)
{
    const bool widening = (solve->stage == FC_FINDING_GUESSES) && (solve->start.guesses.round > 0);
    return solve->task.work < (widening ? WIDENING_STEP_WORK : FC_STEP_WORK);
}

void fc_continue_solve(fc_solver *solve)
{
    fc_effort *effort = &solve->plan.effort;
    if (solve->stage == FC_SOLVED) {
        return;
    }
    effort->steps++;
    solve->task.work = 0;
    for (int32_t i = 0; (i < MAX_ADVANCES) && has_time_left(solve) && (solve->stage != FC_SOLVED);
         i++) {
        solve->task.work += WORK_AN_ADVANCE;
        if (solve->stage == FC_ATTEMPTING) {
            advance_attempt(solve);
        } else if (solve->stage == FC_FINDING_GUESSES) {
            advance_guesses(solve);
        } else if (!fc_choose_path(solve)) {
            after_search(solve);
        } else {
            /* it has taken a guess */
        }
    }
    if ((solve->stage != FC_SOLVED) && (effort->steps >= solve->settings.step_limit)) {
        cut_short(solve, FC_OUT_OF_WORK);
    }
}

fc_phase fc_solve_phase(const fc_solver *solve)
{
    switch (solve->stage) {
    case FC_SOLVED:
        return FC_DONE;
    case FC_ATTEMPTING:
        return fc_attempt_phase(&solve->attempt);
    case FC_CHOOSING:
        return fc_has_burns(&solve->plan) ? FC_TRIMMING : FC_CORRECTING;
    default:
        return FC_GUESSING;
    }
}
