#include "targeting/solve/site_choice.h"

#include "targeting/solve/solver.h"

static bool is_better(const fc_plan *plan, const fc_plan_aside *aside)
{
    return fc_has_burns(plan) && ((plan->given_up != aside->given_up)
                                      ? (plan->given_up < aside->given_up)
                                      : (plan->flight.total_dv_km_s < aside->flight.total_dv_km_s));
}

/* The nearest miss of a cost limit is the most useful thing to know. */
static bool explains_more(fc_miss miss, fc_miss other)
{
    return fc_is_cost_miss(miss) ? (!fc_is_cost_miss(other) ||
                                    ((miss.value * other.limit) < (other.value * miss.limit)))
                                 : (other.kind == FC_MISS_NOTHING);
}

void fc_take_better_site(fc_plan *plan, const fc_plan_aside *aside)
{
    fc_effort *effort = &plan->effort;
    if (aside->outcome == FC_NO_PLAN_YET) {
        if ((aside->blocker.kind != FC_MISS_NOTHING) && (plan->outcome != FC_CONVERGED) &&
            (plan->given_up != FC_GIVE_UP_TOTAL_DV) &&
            explains_more(aside->blocker, plan->blocker)) {
            plan->blocker = aside->blocker;
        }
        return;
    }
    /* These count up to the first plan of any site. */
    effort->level_one_iterations = aside->level_one_iterations;
    effort->level_two_iterations = aside->level_two_iterations;
    effort->first_plan_steps = aside->first_plan_steps;
    effort->first_plan_dv_km_s = aside->first_plan_dv_km_s;
    effort->history_count = aside->history_count;
    if (!is_better(plan, aside)) {
        plan->outcome = aside->outcome;
        plan->given_up = aside->given_up;
        plan->blocker = aside->blocker;
        plan->flight = aside->flight;
        plan->patch_point_count = aside->patch_point_count;
        for (int32_t k = 0; k < aside->patch_point_count; k++) {
            plan->patch_points[k] = aside->patch_points[k];
        }
        effort->warm = aside->warm;
    }
}

static void set_aside(fc_plan *plan, fc_plan_aside *aside)
{
    const fc_effort *effort = &plan->effort;
    aside->outcome = plan->outcome;
    aside->given_up = plan->given_up;
    aside->blocker = plan->blocker;
    aside->warm = effort->warm;
    aside->level_one_iterations = effort->level_one_iterations;
    aside->level_two_iterations = effort->level_two_iterations;
    aside->first_plan_steps = effort->first_plan_steps;
    aside->first_plan_dv_km_s = effort->first_plan_dv_km_s;
    aside->history_count = effort->history_count;
    aside->flight = plan->flight;
    aside->patch_point_count = plan->patch_point_count;
    for (int32_t k = 0; k < plan->patch_point_count; k++) {
        aside->patch_points[k] = plan->patch_points[k];
    }
    plan->outcome = FC_NO_PLAN_YET;
    plan->given_up = 0u;
    plan->blocker = (fc_miss){FC_MISS_NOTHING, 0, 0.0, 0.0};
}

bool fc_turn_to_next_site(fc_task *task, const fc_settings *settings, fc_plan *plan,
                          fc_plan_aside *aside)
{
    fc_take_better_site(plan, aside);
    const bool is_content =
        fc_has_burns(plan) &&
        (!settings->trim || (settings->keep_first_site && (plan->flight.landing.site == 0)));
    if (is_content || ((task->site + 1) >= task->problem.entry.site_count)) {
        fc_clear_aside(aside);
        return false;
    }
    set_aside(plan, aside);
    task->site++;
    task->work += 20000;
    return true;
}
