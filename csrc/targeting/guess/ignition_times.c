#include "targeting/guess/ignition_times.h"

/* These are only first times, which Level II and the trim then move, so round figures do. */
#define USUAL_GAP_S FC_DAY
#define ROOM_BEFORE_WINDOW_S FC_HOUR /* the least in which to place a burn, */
#define LEAD_BEFORE_WINDOW_S 600.0   /* which starts this long before the window */
#define WAIT_AFTER_WINDOW_S 1.0
#define SPARE_LEAD_S 600.0 /* by which an unused burn comes before the next */

static double out_of_windows(const fc_limits *limits, double time_s, fc_window room)
{
    double clear_s = time_s;
    for (int32_t i = 0; i < limits->window_count; i++) {
        const fc_window window = limits->no_burn_windows[i];
        if (fc_depth_in(window, time_s, time_s) > 0.0) {
            const bool before = (window.start_s > (room.start_s + ROOM_BEFORE_WINDOW_S)) &&
                                (((2.0 * time_s) < (window.start_s + window.end_s)) ||
                                 (window.end_s >= room.end_s));
            clear_s = before ? (window.start_s - LEAD_BEFORE_WINDOW_S)
                             : (window.end_s + WAIT_AFTER_WINDOW_S);
        }
    }
    return clear_s;
}

static double spare_time(const fc_task *task, const fc_ignition_times *times, int32_t burn,
                         fc_window room)
{
    int32_t next = burn + 1;
    while ((next < task->problem.burn_count) && !times->ignition_s[next].set) {
        next++;
    }
    if (next < task->problem.burn_count) {
        room.end_s = times->ignition_s[next].value;
    }
    const int32_t gaps = 2 + next - burn;
    const double gap_s = fc_min(USUAL_GAP_S, (room.end_s - room.start_s) / (double)gaps);
    return out_of_windows(&task->problem.limits, room.start_s + ((burn > 0) ? gap_s : 0.0), room);
}

void fc_lead_with_spare_burns(const fc_task *task, int32_t first_used, fc_ignition_times *times)
{
    for (int32_t burn = first_used - 1; burn >= 0; burn--) {
        const double time_s =
            times->ignition_s[burn + 1].value - task->problem.limits.burn_spacing_s - SPARE_LEAD_S;
        times->ignition_s[burn] = (fc_optional){
            time_s > (task->earliest_ignition_s + (SPARE_LEAD_S * (double)burn)), time_s};
    }
}

bool fc_complete_ignition_times(const fc_task *task, double end_s, fc_ignition_times *times)
{
    const fc_problem *problem = &task->problem;
    for (int32_t i = 0; i < problem->burn_count; i++) {
        fc_optional *ignition_s = &times->ignition_s[i];
        ignition_s->value = fc_max(ignition_s->value, task->earliest_ignition_s);
        if (problem->burns[i].time_s.set) {
            *ignition_s = problem->burns[i].time_s;
        }
    }
    bool ordered = true;
    double cutoff_s = -FC_HUGE;
    for (int32_t i = 0; i < problem->burn_count; i++) {
        if (!times->ignition_s[i].set) {
            const double free_s =
                fc_max(cutoff_s + problem->limits.burn_spacing_s, task->earliest_ignition_s);
            times->ignition_s[i].value = spare_time(task, times, i, (fc_window){free_s, end_s});
        }
        ordered = ordered && (times->ignition_s[i].value > cutoff_s);
        cutoff_s = times->ignition_s[i].value + times->duration_s[i];
    }
    return ordered && (cutoff_s < end_s);
}
