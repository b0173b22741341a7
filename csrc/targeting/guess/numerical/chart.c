#include "targeting/guess/numerical/chart.h"

/* Empirical. States are at least this far apart, in time or in time scales. */
#define SPACING_S (14.0 * FC_HOUR)
#define SPACING_TIME_SCALES 2.2
#define FLYBY_REACH_KM 160000.0
#define LEAVING_KM_S 0.7 /* an excess speed from which there is no cheap way back */

static void add_state(fc_chart *chart, const fc_task *task, const fc_state *state)
{
    const fc_state lunar = fc_state_about(task->table, state, FC_MOON);
    const double mu = task->table->mu_km3_s2[FC_MOON];
    const double radius_km = fc_norm_of(&lunar.position_km);
    const double excess2 =
        fc_dot(lunar.velocity_km_s, lunar.velocity_km_s) - (2.0 * mu / radius_km);
    const bool is_leaving = (fc_dot(lunar.position_km, lunar.velocity_km_s) > 0.0) &&
                            (excess2 > (LEAVING_KM_S * LEAVING_KM_S));
    chart->nears_moon =
        chart->nears_moon || ((mu > 0.0) && (radius_km < FLYBY_REACH_KM) && !is_leaving);
    chart->states[chart->count] = *state;
    chart->count++;
    chart->unmarked = task->flight.time_scales_flown;
}

void fc_begin_chart(fc_chart *chart, fc_task *task, const fc_state *start)
{
    fc_flight_rules rules = fc_coast_rules(FC_LOOSE_TOLERANCE);
    fc_stop_at_entry(&task->problem, &rules);
    fc_launch(&task->flight, task->table, &rules, start,
              fc_max(task->latest_first_ignition_s, start->time_s));
    chart->count = 0;
    chart->end_s = start->time_s;
    chart->nears_moon = false;
    add_state(chart, task, start);
}

fc_advance_result fc_advance_chart(fc_chart *chart, fc_task *task)
{
    fc_integrator *flight = &task->flight;
    if ((flight->status != FC_FLYING) || (chart->count == FC_CHART_STATES)) {
        return FC_FINISHED;
    }
    const double lowest_before_km = flight->lowest.radius_km;
    task->work += fc_advance(flight);
    if (flight->lowest.radius_km < fc_min(task->floor_radius_km, lowest_before_km)) {
        return FC_FINISHED;
    }
    const fc_state now = fc_present_state(flight);
    chart->end_s = now.time_s;
    if (((now.time_s - chart->states[chart->count - 1].time_s) > SPACING_S) ||
        ((flight->time_scales_flown - chart->unmarked) > SPACING_TIME_SCALES)) {
        add_state(chart, task, &now);
    }
    return FC_WORKING;
}

double fc_charted_time(const fc_chart *chart, double share)
{
    const double place = share * (double)chart->count;
    const int32_t i = (int32_t)fc_clamp(place, 0.0, (double)chart->count - 1.0);
    const double from_s = chart->states[i].time_s;
    const double to_s = (i < (chart->count - 1)) ? chart->states[i + 1].time_s : chart->end_s;
    return from_s + ((place - (double)i) * (to_s - from_s));
}

fc_state fc_charted_state(const fc_chart *chart, fc_task *task, double time_s)
{
    int32_t i = chart->count - 1;
    while ((i > 0) && (chart->states[i].time_s > time_s)) {
        i--;
    }
    fc_rough_flight flight = fc_new_rough_flight(NULL);
    task->work += 400;
    return fc_rough_leg(&flight, task, &chart->states[i], time_s);
}
