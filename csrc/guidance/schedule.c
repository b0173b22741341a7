#include "guidance/schedule.h"

#include "guidance/course.h"
#include "guidance/tcm_rules.h"
#include "guidance/vehicle.h"

/* About twice what the solves for a TCM take. */
#define STEPS_OF_A_TCM 150.0

double fc_noticed_s(const fc_pilot *pilot, double more_steps)
{
    return fc_max(fc_now(pilot) + pilot->mission.rules.notice_s, fc_clock_after(pilot, more_steps));
}

double fc_first_free_s(const fc_pilot *pilot, double time_s)
{
    const fc_limits *limits = &pilot->mission.problem.limits;
    double free_s = fc_max(time_s, pilot->vehicle.ready_s);
    for (int32_t pass = 0; pass < limits->window_count; pass++) {
        for (int32_t i = 0; i < limits->window_count; i++) {
            const fc_window *window = &limits->no_burn_windows[i];
            if ((free_s > (window->start_s - pilot->mission.rules.lead_s)) &&
                (free_s <= window->end_s)) {
                free_s = window->end_s + FC_TCM_AFTER_WINDOW_S;
            }
        }
    }
    return free_s;
}

/* As fc_first_free_s, but back in time, and for the windows alone. */
static double last_free_s(const fc_pilot *pilot, double time_s)
{
    const fc_limits *limits = &pilot->mission.problem.limits;
    double free_s = time_s;
    for (int32_t pass = 0; pass < limits->window_count; pass++) {
        for (int32_t i = 0; i < limits->window_count; i++) {
            const fc_window *window = &limits->no_burn_windows[i];
            if (free_s <= window->end_s) {
                free_s = fc_min(free_s, window->start_s - pilot->mission.rules.lead_s);
            }
        }
    }
    return free_s;
}

double fc_prompt_ignition_s(const fc_pilot *pilot, double deadline_s)
{
    const double noticed_s = fc_noticed_s(pilot, STEPS_OF_A_TCM);
    const double free_s = fc_first_free_s(pilot, noticed_s);
    return (free_s <= deadline_s) ? free_s : noticed_s;
}

static int32_t first_main_burn(const fc_burn_list *pending)
{
    return fc_leads_with_correction(pending) ? 1 : 0;
}

static double anchor_s(const fc_pilot *pilot, const fc_tcm *tcm)
{
    const fc_course *course = &pilot->course;
    const fc_burn_list *pending = &course->pending;
    switch (tcm->anchor) {
    case FC_FROM_BURN:
        return course->flown_s[tcm->burn].set ? course->flown_s[tcm->burn].value
                                              : fc_planned_ignition_s(pilot, tcm->burn);
    case FC_FROM_LAST_BURN:
        return (pending->count > first_main_burn(pending))
                   ? fc_planned_ignition_s(pilot, pending->burns[pending->count - 1].id)
                   : course->last_flown_s.value;
    case FC_FROM_ENTRY:
        return pilot->plan.flight.end.time_s;
    default:
        return 0.0;
    }
}

static double scheduled_s(const fc_pilot *pilot, int32_t index)
{
    const fc_tcm *tcm = &pilot->mission.tcms[index];
    return anchor_s(pilot, tcm) + tcm->offset_s;
}

/* A TCM that windows would put off until it is too late goes before them, while it still can. */
static double tcm_time_s(const fc_pilot *pilot, int32_t index)
{
    const double noticed_s = fc_noticed_s(pilot, STEPS_OF_A_TCM);
    const double wanted_s = fc_max(scheduled_s(pilot, index), noticed_s);
    const double after_s = fc_first_free_s(pilot, wanted_s);
    const double before_s = last_free_s(pilot, wanted_s);
    const double too_late_s = pilot->plan.flight.end.time_s - pilot->mission.rules.lead_s;
    return ((wanted_s < too_late_s) && (after_s >= too_late_s) &&
            (before_s >= fc_max(noticed_s, pilot->vehicle.ready_s)))
               ? before_s
               : after_s;
}

int32_t fc_next_tcm(const fc_pilot *pilot, double *time_s)
{
    const fc_mission *mission = &pilot->mission;
    const fc_burn_list *pending = &pilot->course.pending;
    const int32_t first = first_main_burn(pending);
    double soonest_s = pilot->plan.flight.end.time_s - mission->rules.lead_s;
    if (pending->count > first) {
        const double clear_s =
            (FC_TCM_CLEAR_LEADS * mission->rules.lead_s) + mission->problem.limits.burn_spacing_s;
        soonest_s =
            fc_min(soonest_s, fc_planned_ignition_s(pilot, pending->burns[first].id) - clear_s);
    }
    int32_t next = FC_NO_TCM;
    for (int32_t i = 0; i < mission->tcm_count; i++) {
        const bool in_line = (first > 0) && (pending->burns[0].id == (FC_FIRST_TCM_ID + i));
        if (!in_line && ((pilot->course.tcms_done & fc_bit(i)) == 0u) &&
            (fc_tcm_engine(pilot, i) != FC_NO_ENGINE)) {
            const double free_s = tcm_time_s(pilot, i);
            next = (free_s < soonest_s) ? i : next;
            soonest_s = fc_min(soonest_s, free_s);
        }
    }
    *time_s = soonest_s;
    return next;
}

void fc_drop_passed_tcms(fc_pilot *pilot)
{
    for (int32_t i = 0; i < pilot->mission.tcm_count; i++) {
        if (scheduled_s(pilot, i) < fc_now(pilot)) {
            pilot->course.tcms_done |= fc_bit(i);
        }
    }
}
