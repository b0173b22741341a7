/* The choice among landing sites. Each has a search of its own, which knows nothing of the others'
 * plans. So it finds just what it would for that site alone, and more sites never cost more.
 * The best plan of the sites so far is set aside meanwhile. */
#ifndef FC_TARGETING_SOLVE_SITE_CHOICE_H
#define FC_TARGETING_SOLVE_SITE_CHOICE_H

#include "targeting/task.h"

/* An fc_plan, but for its history, which stays in the solve's own. */
typedef struct {
    fc_outcome outcome; /* FC_NO_PLAN_YET where there is only a blocker, or nothing */
    uint32_t given_up;
    fc_miss blocker;
    bool warm;
    int32_t level_one_iterations, level_two_iterations, first_plan_steps, history_count;
    double first_plan_dv_km_s;
    int32_t patch_point_count;
    fc_flight flight;
    fc_patch_point patch_points[FC_MAX_PATCH_POINTS];
} fc_plan_aside;

static inline void fc_clear_aside(fc_plan_aside *aside)
{
    aside->outcome = FC_NO_PLAN_YET;
    aside->blocker.kind = FC_MISS_NOTHING;
}

/* Whether a plan to one site leaves the others still to be searched. */
static inline bool fc_weighs_sites(const fc_task *task, const fc_settings *settings)
{
    return (task->problem.entry.site_count > 1) && settings->trim && !settings->keep_first_site;
}

/* Aims the task at the site to try first. True where that is a change. */
bool fc_turn_to_first_site(fc_task *task, const fc_settings *settings);

/* After one site's search: sets its plan aside, and aims the task at the next site. False where no
 * site is left to try; the plan is then the best of all. */
bool fc_turn_to_next_site(fc_task *task, const fc_settings *settings, fc_plan *plan,
                          fc_plan_aside *aside);

/* Makes a plan the better of itself and the one set aside. */
void fc_take_better_site(fc_plan *plan, const fc_plan_aside *aside);

#endif
