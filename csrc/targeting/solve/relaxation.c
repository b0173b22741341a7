#include "targeting/solve/relaxation.h"

/* Two trims of one path end within about this share of each other. Empirical. */
#define SAME_COST 1e-3

void fc_relax(fc_solver *solve, uint32_t relaxation)
{
    solve->relaxation = relaxation;
    fc_set_task(&solve->task, solve->task.table, &solve->problem, relaxation,
                solve->settings.extra_flight_time_s);
}

bool fc_relax_further(fc_solver *solve)
{
    const uint32_t left = solve->settings.may_give_up & ~solve->relaxation;
    const uint32_t lowest_flag = left & (0u - left);
    if (lowest_flag != 0u) {
        fc_relax(solve, solve->relaxation | lowest_flag);
        (void)fc_turn_to_first_site(&solve->task, &solve->settings);
    }
    return lowest_flag != 0u;
}

uint32_t fc_relaxation_covering(const fc_solver *solve, uint32_t given_up)
{
    const uint32_t allowed = solve->settings.may_give_up;
    uint32_t relaxation = 0u;
    for (uint32_t lower = given_up & allowed; lower != 0u; lower >>= 1u) {
        relaxation |= lower;
    }
    return relaxation & allowed;
}

void fc_keep_flight(fc_solver *solve)
{
    fc_plan *plan = &solve->plan;
    const fc_closing_check *check = &solve->attempt.stages.check;
    const fc_verdict verdict = fc_judge(check, &solve->task, &solve->problem);
    const bool ousts_warm = plan->effort.warm && (solve->origin != FC_FROM_PLAN);
    const double share = ousts_warm ? (1.0 - SAME_COST) : 1.0;
    if (!fc_has_burns(plan)) {
        plan->effort.first_plan_steps = plan->effort.steps;
        plan->effort.first_plan_dv_km_s = check->flight.total_dv_km_s;
        solve->attempt.level.effort = NULL;
    } else if ((verdict.broken > plan->given_up) ||
               ((verdict.broken == plan->given_up) &&
                (check->flight.total_dv_km_s >= (share * plan->flight.total_dv_km_s)))) {
        return;
    } else {
        /* better */
    }
    const bool whole = verdict.worst.kind == FC_MISS_NOTHING;
    plan->outcome = whole ? FC_CONVERGED : FC_FALLBACK;
    plan->given_up = verdict.broken;
    if (whole || !fc_is_cost_miss(plan->blocker) || (verdict.broken == FC_GIVE_UP_TOTAL_DV)) {
        plan->blocker = verdict.worst;
    }
    plan->flight = check->flight;
    plan->flight.landing = verdict.landing;
    plan->effort.warm = solve->origin == FC_FROM_PLAN;
    fc_record_points(&solve->attempt.level.path, plan);
}
