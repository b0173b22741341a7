/* The targeter's public calls: they check their arguments, and hand on to the solve. */
#include "targeting/solve/solve.h"
#include "targeting/validation.h"

#define BEGUN 0x46435347u /* "FCSG": unlikely in a workspace that was never begun */

/* The first two are empirical: a usual solve takes a few hundred steps, and more candidates seldom
 * lead to a cheaper plan. The last gives a return two more turns of the Earth. */
#define DEFAULT_STEP_LIMIT 6000
#define DEFAULT_CANDIDATES 6
#define DEFAULT_EXTRA_FLIGHT_TIME_S (2.0 * FC_DAY)

_Static_assert(sizeof(fc_solver) <= sizeof(fc_workspace),
               "a solve has outgrown fc_workspace: raise a count of words in workspace_size.h");
_Static_assert(_Alignof(fc_solver) <= _Alignof(fc_workspace),
               "a workspace is not aligned for a solve");

/* Callers never read or write a workspace's words, so only the solve's own type ever does. */
static fc_solver *solve_in(fc_workspace *workspace)
{
    return (fc_solver *)(void *)workspace;
}

static const fc_solver *solve_of(const fc_workspace *workspace)
{
    return (const fc_solver *)(const void *)workspace;
}

static fc_status check_begun(const fc_workspace *workspace)
{
    if (workspace == NULL) {
        return FC_NULL_ARGUMENT;
    }
    return (solve_of(workspace)->begun == BEGUN) ? FC_OK : FC_NOT_BEGUN;
}

fc_settings fc_default_settings(void)
{
    return (fc_settings){.trim = true,
                         .steer = true,
                         .step_limit = DEFAULT_STEP_LIMIT,
                         .candidates = DEFAULT_CANDIDATES,
                         .extra_flight_time_s = DEFAULT_EXTRA_FLIGHT_TIME_S};
}

/* A refused call leaves no earlier solve to be mistaken for its own. */
static fc_status check_request(fc_workspace *workspace, const fc_table *table,
                               const fc_problem *problem, const fc_settings *settings, bool general)
{
    if (workspace == NULL) {
        return FC_NULL_ARGUMENT;
    }
    solve_in(workspace)->begun = 0u;
    const fc_status status = fc_validate_problem(table, problem, general);
    return (status == FC_OK) ? fc_validate_settings(settings) : status;
}

fc_status fc_begin(fc_workspace *workspace, const fc_table *table, const fc_problem *problem,
                   const fc_settings *settings)
{
    const fc_status status = check_request(workspace, table, problem, settings, false);
    if (status == FC_OK) {
        fc_begin_solve(solve_in(workspace), table, problem, settings, NULL, NULL);
        solve_in(workspace)->begun = BEGUN;
    }
    return status;
}

fc_status fc_begin_replan(fc_workspace *workspace, const fc_table *table, const fc_problem *problem,
                          const fc_settings *settings, const fc_plan *previous)
{
    fc_status status = check_request(workspace, table, problem, settings, false);
    if (status == FC_OK) {
        status = fc_validate_plan(previous);
    }
    if (status == FC_OK) {
        fc_begin_solve(solve_in(workspace), table, problem, settings, previous, NULL);
        solve_in(workspace)->begun = BEGUN;
    }
    return status;
}

fc_status fc_begin_correction(fc_workspace *workspace, const fc_table *table,
                              const fc_problem *problem, const fc_settings *settings,
                              const fc_patch_problem *patches)
{
    fc_status status = check_request(workspace, table, problem, settings, true);
    if (status == FC_OK) {
        status = fc_validate_patches(table, problem, patches);
    }
    if (status == FC_OK) {
        fc_begin_solve(solve_in(workspace), table, problem, settings, NULL, patches);
        solve_in(workspace)->begun = BEGUN;
    }
    return status;
}

fc_status fc_step(fc_workspace *workspace, fc_progress *progress)
{
    fc_status status = (progress == NULL) ? FC_NULL_ARGUMENT : check_begun(workspace);
    if (status == FC_OK) {
        fc_solver *solve = solve_in(workspace);
        fc_continue_solve(solve);
        *progress =
            (fc_progress){fc_solve_phase(solve),
                          fc_has_burns(&solve->plan) || (solve->aside.outcome != FC_NO_PLAN_YET)};
        status = solve->status;
    }
    return status;
}

fc_status fc_finish(fc_workspace *workspace)
{
    const fc_status status = check_begun(workspace);
    while ((status == FC_OK) &&
           (fc_solve_phase(solve_in(workspace)) != FC_DONE)) { /* by the step limit */
        fc_continue_solve(solve_in(workspace));
    }
    return (status == FC_OK) ? solve_in(workspace)->status : status;
}

fc_status fc_get_plan(const fc_workspace *workspace, fc_plan *plan)
{
    const fc_status status = (plan == NULL) ? FC_NULL_ARGUMENT : check_begun(workspace);
    if (status == FC_OK) {
        *plan = solve_of(workspace)->plan;
        fc_take_better_site(plan, &solve_of(workspace)->aside);
    }
    return status;
}

static void write_guess(const fc_solver *solve, const fc_guess *ranked, fc_plan *guess)
{
    fc_task task = solve->task;
    fc_path path;
    if (fc_guess_path(&solve->start.guesses, &task, ranked, &path)) {
        fc_record_points(&path, guess);
        fc_list_burns(&task, &path, guess->flight.burns);
        guess->flight.burn_count = task.problem.burn_count;
        guess->flight.end = path.points[path.count - 1].patch.state;
        for (int32_t i = 0; i < task.problem.burn_count; i++) {
            guess->flight.total_dv_km_s += fc_norm_of(&guess->flight.burns[i].delta_v_km_s);
        }
    }
}

fc_status fc_get_guess(const fc_workspace *workspace, int32_t rank, fc_plan *guess)
{
    const fc_status status = (guess == NULL) ? FC_NULL_ARGUMENT : check_begun(workspace);
    if (status == FC_OK) {
        const fc_solver *solve = solve_of(workspace);
        int32_t placed = 0;
        *guess = (fc_plan){.outcome = FC_NO_PLAN_YET};
        const bool has_guesses =
            (solve->task.patches == NULL) && (fc_solve_phase(solve) != FC_GUESSING);
        for (int32_t i = 0; has_guesses && (i < solve->start.guesses.count) && (placed <= rank);
             i++) {
            *guess = (fc_plan){.outcome = FC_NO_PLAN_YET};
            write_guess(solve, &solve->start.guesses.ranked[i], guess);
            placed += (guess->patch_point_count > 0) ? 1 : 0;
        }
        if (placed <= rank) {
            *guess = (fc_plan){.outcome = FC_NO_PLAN_YET};
        }
    }
    return status;
}
