#include "guidance/ladder.h"

#include "guidance/request.h"
#include "guidance/schedule.h"
#include "guidance/tcm_rules.h"
#include "guidance/vehicle.h"

/* A plan is dear, and worth a second opinion, where it costs this much over the one before. */
#define DEAR_KM_S 0.02
#define DEAR_SHARE 0.05
#define DEAR_TCM_KM_S 0.01
#define WORTH_A_TRIM_KM_S 0.004

/* A rung that costs burns or accuracy must save at least this share. */
#define WORTHWHILE_SHARE 0.03

#define MOST_USEFUL_BURNS 4
#define FULL_SEQUENCE_BURNS 3

_Static_assert((int32_t)FC_RUNGS <= FC_MAX_SOLVES, "a decision logs a solve for each rung");

static double planned_dv_km_s(const fc_pilot *pilot)
{
    double sum_km_s = 0.0;
    for (int32_t i = 0; i < pilot->pending.count; i++) {
        const fc_burn *burn = fc_planned_burn(pilot, pilot->pending.burns[i].id);
        sum_km_s += (burn != NULL) ? fc_norm(burn->delta_v_km_s) : 0.0;
    }
    return sum_km_s;
}

void fc_begin_ladder(fc_pilot *pilot)
{
    pilot->rung = pilot->plan_holds ? FC_ROUTINE : FC_SAME_BURNS;
    pilot->basis = pilot->pending;
    pilot->added_before = pilot->added_burns;
    pilot->given_up_before = pilot->given_up;
    pilot->expected_dv_km_s = planned_dv_km_s(pilot);
}

static double excess_km_s(const fc_pilot *pilot)
{
    return pilot->plan.flight.total_dv_km_s - pilot->expected_dv_km_s;
}

static bool is_dear(const fc_pilot *pilot)
{
    return excess_km_s(pilot) > ((pilot->basis.count == 0)
                                     ? DEAR_TCM_KM_S
                                     : (DEAR_KM_S + (DEAR_SHARE * pilot->expected_dv_km_s)));
}

static int32_t burns_to_add(const fc_pilot *pilot)
{
    switch (pilot->rung) {
    case FC_ONE_MORE_BURN:
        return 1;
    case FC_TWO_MORE_BURNS:
        return 2;
    case FC_BARE_MORE_BURNS:
        return (pilot->basis.count == 1) ? 2 : 1;
    default:
        return 0;
    }
}

/* Whether the rung asks something new, of a vehicle that can fly it. */
static bool applies(const fc_pilot *pilot)
{
    const int32_t added = burns_to_add(pilot);
    const int32_t count = pilot->basis.count + added + ((pilot->tcm != FC_NO_TCM) ? 1 : 0);
    if (added > 0) {
        const int32_t most = (added > 1) ? FULL_SEQUENCE_BURNS : MOST_USEFUL_BURNS;
        return (count <= most) && (count <= FC_MAX_BURNS) && (pilot->tcm == FC_NO_TCM);
    }
    if (pilot->rung == FC_ROUTINE) {
        return (pilot->basis.count > 0) || (fc_exact_targets(pilot) <= FC_AXES_OF_A_BURN);
    }
    if (pilot->rung == FC_WIDENED) {
        return count == 1;
    }
    return count > 0;
}

/* Whether the best plan so far leaves the rung something to improve. */
static bool is_needed(const fc_pilot *pilot)
{
    if (!pilot->has_new_plan) {
        return true;
    }
    if (pilot->rung >= FC_BARE_SAME_BURNS) {
        return false; /* the margins guard the corridor, so no other target is worth them */
    }
    if (pilot->tcm != FC_NO_TCM) {
        return (pilot->rung == FC_WIDENED) && is_dear(pilot);
    }
    if (pilot->given_up != pilot->given_up_before) {
        return true;
    }
    if (pilot->rung == FC_SAME_BURNS) {
        return excess_km_s(pilot) > WORTH_A_TRIM_KM_S;
    }
    /* A first plan has nothing to be dear beside: the mission's own burns are flown. */
    return (pilot->under_way || (pilot->expected_dv_km_s > 0.0)) && is_dear(pilot);
}

static void log_solve(fc_pilot *pilot, fc_solve_summary solve)
{
    fc_decision *decision = &pilot->decision;
    for (int32_t i = 0; solve.adopted && (i < decision->solve_count); i++) {
        decision->solves[i].adopted = false;
    }
    decision->solves[decision->solve_count] = solve;
    decision->solve_count++;
}

static bool begin_solve(fc_pilot *pilot)
{
    pilot->tried = pilot->basis;
    for (int32_t i = 0; i < burns_to_add(pilot); i++) {
        pilot->tried.burns[pilot->tried.count] =
            (fc_pending_burn){.id = FC_FIRST_ADDED_ID + pilot->added_before + i,
                              .engine = fc_working_engine(pilot, true)};
        pilot->tried.count++;
    }
    const fc_problem problem = fc_rung_problem(pilot);
    const fc_settings settings = fc_rung_settings(pilot);
    /* From the old plan, two new burns would only shrink to nothing: a full sequence starts cold.
     */
    const fc_status status =
        (fc_has_plan(&pilot->plan) && (burns_to_add(pilot) < 2))
            ? fc_begin_replan(pilot->workspace, pilot->table, &problem, &settings, &pilot->plan)
            : fc_begin(pilot->workspace, pilot->table, &problem, &settings);
    if (status != FC_OK) {
        /* The flight has left the problem behind: its last entry time has passed, say. */
        log_solve(pilot, (fc_solve_summary){.outcome = FC_INFEASIBLE,
                                            .blocker = {.kind = FC_MISS_NO_PATH},
                                            .burn_count = problem.burn_count});
    }
    return status == FC_OK;
}

static void climb_down(fc_pilot *pilot)
{
    const int32_t next = (int32_t)pilot->rung + 1;
    pilot->rung = (fc_rung)next;
}

bool fc_begin_rung(fc_pilot *pilot)
{
    while (pilot->rung < FC_RUNGS) {
        if (applies(pilot) && is_needed(pilot) && begin_solve(pilot)) {
            return true;
        }
        climb_down(pilot);
    }
    return false;
}

/* By the mission's own limits: to spend a margin is to give up nothing. */
static uint32_t given_up_by(const fc_pilot *pilot, const fc_plan *plan)
{
    const fc_limits *limits = &pilot->mission.problem.limits;
    const double total_km_s = pilot->spent_dv_km_s + plan->flight.total_dv_km_s;
    uint32_t flags =
        pilot->given_up_before | (plan->given_up & (FC_GIVE_UP_AZIMUTH | FC_GIVE_UP_SITE));
    if (limits->total_dv_km_s.set && (total_km_s > limits->total_dv_km_s.value)) {
        flags |= FC_GIVE_UP_TOTAL_DV;
    }
    if (limits->latest_entry_s.set && (plan->flight.end.time_s > limits->latest_entry_s.value)) {
        flags |= FC_GIVE_UP_FLIGHT_TIME;
    }
    return flags;
}

/* The flags rise in the order in which they are given up, so the smaller number has kept more. */
static bool is_better(const fc_pilot *pilot, const fc_plan *plan, uint32_t given_up)
{
    if (!pilot->has_new_plan || (given_up != pilot->given_up)) {
        return !pilot->has_new_plan || (given_up < pilot->given_up);
    }
    const double share = (pilot->rung == FC_SAME_BURNS) ? 1.0 : (1.0 - WORTHWHILE_SHARE);
    return plan->flight.total_dv_km_s < (share * pilot->plan.flight.total_dv_km_s);
}

void fc_finish_rung(fc_pilot *pilot)
{
    fc_plan plan;
    (void)fc_get_plan(pilot->workspace, &plan);
    const uint32_t given_up = fc_has_plan(&plan) ? given_up_by(pilot, &plan) : 0u;
    const fc_solve_summary solve = {
        .outcome =
            !fc_has_plan(&plan) ? plan.outcome : ((given_up != 0u) ? FC_FALLBACK : FC_CONVERGED),
        .given_up = given_up,
        .blocker = plan.blocker,
        .burn_count = pilot->tried.count + ((pilot->tcm != FC_NO_TCM) ? 1 : 0),
        .iterations = plan.effort.level_two_iterations,
        .steps = plan.effort.steps,
        .warm = plan.effort.warm,
        .adopted = fc_has_plan(&plan) && is_better(pilot, &plan, given_up),
        .total_dv_km_s = plan.flight.total_dv_km_s};
    log_solve(pilot, solve);
    if (solve.adopted) {
        pilot->plan = plan;
        pilot->plan.outcome = solve.outcome;
        /* The targeter would start from the same concessions, where another rung may need none. */
        pilot->plan.given_up = 0u;
        pilot->given_up = given_up;
        pilot->pending = pilot->tried;
        pilot->added_burns = pilot->added_before + burns_to_add(pilot);
        pilot->has_new_plan = true;
    }
    climb_down(pilot);
}
