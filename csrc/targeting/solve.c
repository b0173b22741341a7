#include "targeting/solve.h"

#include "targeting/guess/placement.h"
#include "targeting/warm_start.h"

/* A step ends once it has done this much work, in rough instructions. */
#define STEP_WORK 900000
#define MAX_ADVANCES 20000

/* Steps kept back from the limit, to polish and check the path being trimmed. */
#define CLOSING_STEPS 24

/* Attempts that fail, beyond the number of candidates asked for, before a rung is given up. */
#define SPARE_ATTEMPTS 6
#define ATTEMPTS_A_SUSPECT 2

/* Conics are never so wrong that a candidate this much dearer than a path in hand could beat it. */
#define HOPELESS_RATIO 1.15
#define HOPELESS_KM_S 0.03

/* A replan that costs this much more than the earlier plan may no longer be the best way home. */
#define DEARER_RATIO 1.02
#define DEARER_KM_S 0.015

#define ALL_COSTS (FC_GIVE_UP_TOTAL_DV | FC_WITHOUT_PROPELLANT)
#define SUSPECTS 11

static const uint32_t suspects[SUSPECTS] = {FC_WITHOUT_BURN_TIMES,
                                            FC_WITHOUT_BURN_SIZES,
                                            FC_WITHOUT_TARGET(FC_ENTRY_SPEED),
                                            FC_WITHOUT_TARGET(FC_ENTRY_TIME),
                                            FC_WITHOUT_TARGET(FC_ENTRY_GEODETIC_LATITUDE) |
                                                FC_WITHOUT_TARGET(FC_ENTRY_GEOCENTRIC_LATITUDE),
                                            FC_GIVE_UP_AZIMUTH,
                                            FC_WITHOUT_TARGET(FC_ENTRY_LONGITUDE),
                                            FC_GIVE_UP_FLIGHT_TIME,
                                            FC_WITHOUT_FLOOR,
                                            FC_GIVE_UP_AZIMUTH | FC_GIVE_UP_SITE,
                                            0xFFu};

static void set_task(fc_solver *solve, uint32_t without, double extra_s)
{
    fc_set_task(&solve->task, solve->task.table, &solve->problem, without, extra_s);
}

static void set_rung_task(fc_solver *solve)
{
    set_task(solve, solve->rung, solve->settings.extra_flight_time_s);
}

static void attempt_path(fc_solver *solve, const fc_state *on_coast)
{
    fc_effort *effort = &solve->plan.effort;
    fc_level_two *level = &solve->attempt.level;
    const bool planned = fc_has_burns(&solve->plan);
    level->effort = (planned || (solve->suspect >= 0)) ? NULL : effort;
    level->candidate = effort->candidates;
    effort->candidates++;
    solve->stage = FC_ATTEMPTING;
    fc_seed_coast(&level->level_one, on_coast);
    fc_begin_attempt(&solve->attempt, &solve->task, solve->settings.trim && (solve->suspect < 0),
                     planned ? solve->plan.flight.total_dv_km_s : FC_HUGE, solve->least_km_s);
}

static void attempt_given_points(fc_solver *solve)
{
    fc_take_given_points(&solve->task, &solve->attempt.level.path);
    solve->task.work += 200000;
    attempt_path(solve, &solve->problem.state);
}

static void begin_search(fc_solver *solve)
{
    solve->origin = FC_FROM_CONICS;
    solve->stage = FC_SURVEYING;
    solve->pool.count = 0;
    fc_begin_survey(&solve->start.search.survey, &solve->task);
}

static void begin_rung(fc_solver *solve, uint32_t rung)
{
    solve->rung = rung;
    solve->attempts = 0;
    solve->closed_attempts = 0;
    solve->least_km_s = FC_HUGE;
    set_rung_task(solve);
    if (solve->task.patches != NULL) {
        attempt_given_points(solve);
    } else {
        begin_search(solve);
    }
}

static void conclude(fc_solver *solve, fc_outcome without_plan)
{
    fc_plan *plan = &solve->plan;
    solve->stage = FC_SOLVED;
    if (!fc_has_burns(plan)) {
        plan->outcome = without_plan;
        if (plan->blocker.kind == FC_MISS_NOTHING) {
            plan->blocker.kind = FC_MISS_NO_PATH;
        }
    }
}

static bool is_cost(fc_miss miss)
{
    return (miss.kind == FC_MISS_TOTAL_DV) || (miss.kind == FC_MISS_PROPELLANT);
}

static bool starts_below_floor(fc_solver *solve)
{
    const fc_state lunar = fc_state_about(solve->task.table, &solve->problem.state, FC_MOON);
    const double altitude_km = fc_norm(lunar.position_km) - FC_MOON_RADIUS_KM;
    const double floor_km = solve->problem.limits.lunar_altitude_km;
    if (altitude_km < floor_km) {
        solve->plan.blocker = (fc_miss){FC_MISS_LUNAR_FLOOR, 0, altitude_km, floor_km};
    }
    return altitude_km < floor_km;
}

static uint32_t rung_for(uint32_t given_up, uint32_t allowed)
{
    const uint32_t needed = given_up & allowed;
    return (needed | (needed >> 1u) | (needed >> 2u) | (needed >> 3u)) & allowed;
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
    solve->suspect = -1;
    solve->least_km_s = FC_HUGE;
    solve->pool.count = 0;
    solve->origin = FC_FROM_GIVEN_POINTS;
    if (patches != NULL) {
        solve->start.patches = *patches;
        solve->task.patches = &solve->start.patches;
    }
    if (starts_below_floor(solve)) {
        conclude(solve, FC_INFEASIBLE);
        return;
    }
    if (previous != NULL) {
        solve->origin = FC_FROM_PLAN;
        solve->rung = rung_for(previous->given_up, solve->settings.may_give_up);
        set_rung_task(solve);
        if (fc_resume_plan(&solve->task, previous, &solve->attempt.level.path,
                           &solve->expected_km_s)) {
            attempt_path(solve, &problem->state);
            return;
        }
    }
    begin_rung(solve, 0u);
}

/* Keeps the flight just checked, if it gives up less than the plan in hand, or else costs less. */
static void keep_flight(fc_solver *solve)
{
    fc_plan *plan = &solve->plan;
    const fc_closing_check *check = &solve->attempt.check;
    const fc_verdict verdict = fc_judge(check, &solve->task, &solve->problem);
    if (!fc_has_burns(plan)) {
        plan->effort.first_plan_steps = plan->effort.steps;
        plan->effort.first_plan_dv_km_s = check->flight.total_dv_km_s;
        solve->attempt.level.effort = NULL;
    } else if ((verdict.broken > plan->given_up) ||
               ((verdict.broken == plan->given_up) &&
                (check->flight.total_dv_km_s >= plan->flight.total_dv_km_s))) {
        return;
    } else {
        /* better */
    }
    const bool whole = verdict.worst.kind == FC_MISS_NOTHING;
    plan->outcome = whole ? FC_CONVERGED : FC_FALLBACK;
    plan->given_up = verdict.broken;
    if (whole || !is_cost(plan->blocker) || (verdict.broken == FC_GIVE_UP_TOTAL_DV)) {
        plan->blocker = verdict.worst;
    }
    plan->flight = check->flight;
    plan->effort.warm = solve->origin == FC_FROM_PLAN;
    fc_record_points(&solve->attempt.level.path, plan);
}

static void next_suspect(fc_solver *solve)
{
    const uint32_t present = fc_constraints_present(&solve->problem) & ~solve->rung;
    do {
        solve->suspect++;
    } while ((solve->suspect < SUSPECTS) && ((suspects[solve->suspect] & present) == 0u));
    solve->attempts = 0;
    solve->stage = FC_CHOOSING;
    for (int32_t i = 0; i < solve->pool.count; i++) {
        solve->pool.candidates[i].tried = false;
    }
    if (solve->suspect == SUSPECTS) {
        conclude(solve, FC_INFEASIBLE);
    } else {
        const uint32_t without = suspects[solve->suspect];
        const bool unhurried = (without & FC_GIVE_UP_FLIGHT_TIME) != 0u;
        set_task(solve, solve->rung | ALL_COSTS | without,
                 unhurried ? FC_HUGE : solve->settings.extra_flight_time_s);
        /* Other suspects keep the candidates, which come as near to them as conics can. */
        if (unhurried && (solve->task.patches == NULL)) {
            begin_search(solve);
        }
    }
}

/* A flight without the suspect shows by how much it is missed. */
static void convict(fc_solver *solve)
{
    set_rung_task(solve);
    const fc_miss miss = fc_judge(&solve->attempt.check, &solve->task, &solve->task.problem).worst;
    if (miss.kind == FC_MISS_NOTHING) {
        keep_flight(solve);
    } else {
        solve->plan.blocker = miss;
    }
    conclude(solve, FC_INFEASIBLE);
}

static void leave_rung(fc_solver *solve)
{
    const uint32_t left = solve->settings.may_give_up & ~solve->rung;
    if (fc_has_burns(&solve->plan)) {
        conclude(solve, FC_INFEASIBLE);
    } else if ((solve->suspect < 0) && (left != 0u)) {
        begin_rung(solve, solve->rung | (left & (0u - left)));
    } else if ((solve->suspect < 0) && is_cost(solve->plan.blocker)) {
        conclude(solve, FC_INFEASIBLE);
    } else {
        next_suspect(solve);
    }
}

static bool has_tried_enough(const fc_solver *solve)
{
    const fc_settings *settings = &solve->settings;
    if (solve->suspect >= 0) {
        return solve->attempts >= ((solve->task.patches != NULL) ? 1 : ATTEMPTS_A_SUSPECT);
    }
    if (solve->task.patches != NULL) {
        return true;
    }
    if (fc_has_burns(&solve->plan)) {
        return (solve->closed_attempts >= (settings->trim ? settings->candidates : 1)) ||
               (solve->attempts >= (settings->candidates + (SPARE_ATTEMPTS / 2)));
    }
    const fc_miss *blocker = &solve->plan.blocker;
    const bool far_too_dear =
        is_cost(*blocker) && (blocker->value > (HOPELESS_RATIO * blocker->limit));
    return (solve->closed_attempts >=
            (far_too_dear ? ATTEMPTS_A_SUSPECT : (settings->candidates + (SPARE_ATTEMPTS / 2)))) ||
           (solve->attempts >= (settings->candidates + (2 * SPARE_ATTEMPTS)));
}

static bool is_hopeless(const fc_solver *solve, const fc_candidate *candidate)
{
    const double found_km_s =
        fc_has_burns(&solve->plan) ? solve->plan.flight.total_dv_km_s : solve->least_km_s;
    const double best_km_s = fc_max(found_km_s, solve->pool.candidates[0].cost_km_s);
    return candidate->cost_km_s > ((HOPELESS_RATIO * best_km_s) + HOPELESS_KM_S);
}

static void choose_path(fc_solver *solve)
{
    const fc_survey *survey = &solve->start.search.survey;
    fc_path *path = &solve->attempt.level.path;
    if (has_tried_enough(solve)) {
        leave_rung(solve);
        return;
    }
    if (solve->task.patches != NULL) {
        attempt_given_points(solve);
        return;
    }
    const int32_t index = fc_pick_candidate(&solve->pool);
    solve->task.work += 30000;
    if (index < 0) {
        leave_rung(solve);
        return;
    }
    const fc_candidate *candidate = &solve->pool.candidates[index];
    if (!is_hopeless(solve, candidate) && fc_place_points(&solve->task, survey, candidate, path)) {
        attempt_path(solve, &fc_anchor_before(survey, path->points[0].patch.state.time_s)->state);
    }
}

/* The nearest miss of a cost limit is the most useful thing to know. */
static void note_miss(fc_solver *solve)
{
    const fc_level_two *level = &solve->attempt.level;
    fc_miss miss = solve->attempt.miss;
    fc_miss *blocker = &solve->plan.blocker;
    if ((miss.kind == FC_MISS_NOTHING) && (solve->task.patches != NULL) && level->modelled) {
        miss = level->model.worst;
    }
    if (!fc_has_burns(&solve->plan) && (solve->suspect < 0) && (miss.kind != FC_MISS_NOTHING) &&
        (!is_cost(*blocker) ||
         (is_cost(miss) && ((miss.kind != blocker->kind) || (miss.value < blocker->value))))) {
        *blocker = miss;
    }
}

static void after_attempt(fc_solver *solve)
{
    const fc_plan *plan = &solve->plan;
    note_miss(solve);
    if (solve->origin != FC_FROM_PLAN) {
        solve->attempts++;
        solve->least_km_s = solve->attempt.least_km_s;
        solve->closed_attempts += solve->attempt.closed ? 1 : 0;
        solve->stage = FC_CHOOSING;
    } else if (fc_has_burns(plan) && (plan->flight.total_dv_km_s <
                                      ((DEARER_RATIO * solve->expected_km_s) + DEARER_KM_S))) {
        conclude(solve, FC_INFEASIBLE);
    } else {
        begin_rung(solve, fc_has_burns(plan) ? solve->rung : 0u);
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
        conclude(solve, FC_NO_PLAN_YET);
    } else if (result == FC_ATTEMPT_OVER) {
        after_attempt(solve);
    } else if ((result == FC_ATTEMPT_HAS_FLIGHT) && (solve->suspect >= 0)) {
        convict(solve);
    } else if (result == FC_ATTEMPT_HAS_FLIGHT) {
        keep_flight(solve);
    } else {
        /* still at work */
    }
}

static void after_survey(fc_solver *solve)
{
    const fc_survey *survey = &solve->start.search.survey;
    fc_task *task = &solve->task;
    task->latest_first_ignition_s = fc_min(task->latest_first_ignition_s, survey->harm_s);
    if (survey->count > 0) {
        solve->stage = FC_SCANNING;
        fc_begin_scan(&solve->start.search.scan, task, survey, &solve->pool);
    } else {
        solve->plan.blocker = fc_has_burns(&solve->plan) ? solve->plan.blocker : survey->harm;
        conclude(solve, FC_INFEASIBLE);
    }
}

static void advance_search(fc_solver *solve)
{
    fc_survey *survey = &solve->start.search.survey;
    if (solve->stage == FC_SURVEYING) {
        if (fc_advance_survey(survey, &solve->task) != FC_WORKING) {
            after_survey(solve);
        }
    } else if (solve->stage == FC_SCANNING) {
        if (fc_advance_scan(&solve->start.search.scan, &solve->task, survey, &solve->pool) !=
            FC_WORKING) {
            solve->stage = FC_REFINING;
            fc_begin_refinement(&solve->start.search.refinement);
        }
    } else if (fc_advance_refinement(&solve->start.search.refinement, &solve->task, survey,
                                     &solve->pool) != FC_WORKING) {
        solve->stage = FC_CHOOSING;
        for (int32_t i = 0; (i < solve->settings.skip_candidates) && (i < solve->pool.count); i++) {
            solve->pool.candidates[i].tried = true;
        }
    } else {
        /* still at work */
    }
}

void fc_continue_solve(fc_solver *solve)
{
    fc_effort *effort = &solve->plan.effort;
    if (solve->stage == FC_SOLVED) {
        return;
    }
    effort->steps++;
    solve->task.work = 0;
    for (int32_t i = 0;
         (i < MAX_ADVANCES) && (solve->task.work < STEP_WORK) && (solve->stage != FC_SOLVED); i++) {
        solve->task.work += 60;
        if (solve->stage == FC_ATTEMPTING) {
            advance_attempt(solve);
        } else if (solve->stage == FC_CHOOSING) {
            choose_path(solve);
        } else {
            advance_search(solve);
        }
    }
    if ((solve->stage != FC_SOLVED) && (effort->steps >= solve->settings.step_limit)) {
        conclude(solve, FC_OUT_OF_WORK);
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
