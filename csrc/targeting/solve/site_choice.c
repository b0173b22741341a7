#include "targeting/solve/site_choice.h"

#include "targeting/solve/solver.h"

/* A return's track passes over the point opposite the Moon as it was at departure, about this far
 * downrange. Departure is at about this share of the time allowed. Both only set the order. */
#define ANTIPODE_DOWNRANGE_KM 2200.0
#define DEPARTURE_SHARE 0.35

#define NO_SITE (-1)

/* The Earth turns any longitude under the track, so what strains a return is the latitude from
 * that point to the site. This is its share of what the site's windows could span. */
static double strain_of(const fc_task *task, const fc_settings *settings, int32_t index)
{
    const fc_site *site = &task->problem.entry.sites[index];
    const double now_s = task->problem.state.time_s;
    const double departure_s =
        now_s + (DEPARTURE_SHARE * fc_max(task->latest_entry_s - now_s, 0.0));
    const fc_vec3 moon = fc_moon_state(task->table, departure_s).position_km;
    const double opposite = fc_atan2(-moon.z, fc_sqrt((moon.x * moon.x) + (moon.y * moon.y)));
    const double span_km = fc_max(site->most_downrange_km - ANTIPODE_DOWNRANGE_KM,
                                  ANTIPODE_DOWNRANGE_KM - site->least_downrange_km) +
                           site->crossrange_km;
    return (settings->keep_first_site && (index == 0))
               ? -1.0
               : (FC_EARTH_RADIUS_KM * fc_abs(site->geodetic_latitude_rad - opposite) /
                  (span_km + 1.0));
}

/* Sites are tried from the least strain up, so that a plan exists early. */
static int32_t site_after(const fc_task *task, const fc_settings *settings, int32_t last)
{
    int32_t next = NO_SITE;
    double least = FC_HUGE;
    for (int32_t i = 0; i < task->problem.entry.site_count; i++) {
        const double strain = strain_of(task, settings, i);
        const double passed = (last == NO_SITE) ? -FC_HUGE : strain_of(task, settings, last);
        if (((strain > passed) || ((strain == passed) && (i > last))) && (strain < least)) {
            least = strain;
            next = i;
        }
    }
    return next;
}

bool fc_turn_to_first_site(fc_task *task, const fc_settings *settings)
{
    const int32_t first = site_after(task, settings, NO_SITE);
    const bool turns = (first != NO_SITE) && (first != task->site);
    task->site = turns ? first : task->site;
    return turns;
}

static bool is_better(const fc_plan *plan, const fc_plan_aside *aside)
{
    return fc_has_burns(plan) && ((plan->given_up != aside->given_up)
                                      ? (plan->given_up < aside->given_up)
                                      : (plan->flight.total_dv_km_s < aside->flight.total_dv_km_s));
}

/* The nearest miss of a cost limit is the most useful thing to know. */
static bool explains_more(fc_miss miss, fc_miss other)
{
    if (!fc_is_cost_miss(miss)) {
        return other.kind == FC_MISS_NOTHING;
    }
    return !fc_is_cost_miss(other) || ((miss.value * other.limit) < (other.value * miss.limit));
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
    const int32_t next = site_after(task, settings, task->site);
    if (is_content || (next == NO_SITE)) {
        fc_clear_aside(aside);
        return false;
    }
    set_aside(plan, aside);
    task->site = next;
    task->work += 40000;
    return true;
}
