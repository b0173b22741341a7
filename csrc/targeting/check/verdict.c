#include "targeting/check/verdict.h"

#include "dynamics/sites.h"
#include "dynamics/target_line.h"
#include "targeting/correct/patch_constraints.h"
#include "targeting/validation.h"

/* Limits hold exactly, but for rounding. */
#define ROUNDING_KM_S 1e-9
#define ROUNDING_KM 1e-6
#define THROTTLE_ROUNDING 1e-12

/* Costs rank last, as barely missed: a target that cannot be met at any cost explains more. */
#define PROPELLANT_EXCESS 1.001
#define TOTAL_DV_EXCESS 1.002

/* `excess` counts in tolerances or their like, to rank misses of different kinds. NaN fails. */
static void hold(fc_verdict *verdict, const fc_miss *miss, double excess, uint32_t flag)
{
    if (!(excess <= 1.0)) {
        verdict->broken |= flag;
        if (!(excess <= verdict->worst_excess)) {
            verdict->worst = *miss;
            verdict->worst_excess = fc_min(excess, FC_HUGE);
        }
    }
}

static void hold_below(fc_verdict *verdict, const fc_miss *miss, double tolerance, uint32_t flag)
{
    hold(verdict, miss, (miss->value - miss->limit) / tolerance, flag);
}

static void judge_entry(fc_verdict *verdict, const fc_flight *flight, const fc_entry *entry)
{
    for (int32_t i = 0; i < FC_ENTRY_QUANTITIES; i++) {
        const fc_entry_quantity quantity = (fc_entry_quantity)i;
        const fc_range target = (quantity == FC_ENTRY_FLIGHT_PATH_ANGLE)
                                    ? fc_corridor_at(entry, flight->entry[FC_ENTRY_SPEED])
                                    : entry->target[i];
        if (target.set) {
            const double value = flight->entry[i];
            const double beyond = fc_beyond(
                fc_wraps(quantity) ? fc_target_near(entry, quantity, value) : target, value);
            const double edge = (beyond > 0.0) ? target.high : target.low;
            hold(verdict, &(fc_miss){FC_MISS_ENTRY_TARGET, i, value, edge},
                 fc_abs(beyond) / fc_entry_traits[i].tolerance, fc_entry_traits[i].given_up_by);
        }
    }
}

static void judge_site(fc_verdict *verdict, const fc_site *site)
{
    const fc_landing *landing = &verdict->landing;
    for (int32_t i = 0; i < FC_SITE_RANGES; i++) {
        const bool along = i == FC_DOWNRANGE;
        const double value_km = along ? landing->downrange_km : landing->crossrange_km;
        const double beyond_km = fc_beyond_window_km(site, i, value_km);
        const fc_range window = fc_site_window(site, i, site->least_downrange_km);
        hold(verdict,
             &(fc_miss){along ? FC_MISS_DOWNRANGE : FC_MISS_CROSSRANGE, landing->site, value_km,
                        (beyond_km > 0.0) ? window.high : window.low},
             fc_abs(beyond_km) / FC_RANGE_TOLERANCE_KM, FC_GIVE_UP_SITE);
    }
}

static void judge_burn(fc_verdict *verdict, const fc_flight *flight, const fc_problem *problem,
                       int32_t i)
{
    const fc_limits *limits = &problem->limits;
    const fc_burn_request *request = &problem->burns[i];
    const fc_burn *burn = &flight->burns[i];
    const double ignition_s = burn->ignition.time_s;
    double earliest_s =
        limits->earliest_ignition_s.set ? limits->earliest_ignition_s.value : -FC_HUGE;
    if (i > 0) {
        const fc_burn *last = &flight->burns[i - 1];
        earliest_s =
            fc_max(earliest_s, last->ignition.time_s + last->duration_s + limits->burn_spacing_s);
    }
    hold(verdict, &(fc_miss){FC_MISS_BURN_TIME, i, ignition_s, earliest_s},
         (earliest_s - ignition_s) / FC_ROUNDING_S, 0u);
    if (request->time_s.set) {
        hold(verdict, &(fc_miss){FC_MISS_BURN_TIME, i, ignition_s, request->time_s.value},
             fc_abs(ignition_s - request->time_s.value) / FC_ROUNDING_S, 0u);
    }
    for (int32_t w = 0; w < limits->window_count; w++) {
        const double depth_s =
            fc_depth_in(limits->no_burn_windows[w], ignition_s, ignition_s + burn->duration_s);
        hold_below(verdict, &(fc_miss){FC_MISS_NO_BURN_WINDOW, i, depth_s, 0.0}, FC_ROUNDING_S, 0u);
    }
    if (request->max_dv_km_s.set) {
        hold_below(verdict,
                   &(fc_miss){FC_MISS_BURN_DV, i, fc_norm_of(&burn->delta_v_km_s),
                              request->max_dv_km_s.value},
                   ROUNDING_KM_S, 0u);
    }
    if (request->finite) {
        const double nearest = fc_clamp(burn->throttle, request->engine.min_throttle, 1.0);
        hold(verdict, &(fc_miss){FC_MISS_THROTTLE, i, burn->throttle, nearest},
             fc_abs(burn->throttle - nearest) / THROTTLE_ROUNDING, 0u);
    }
}

static void judge_limits(fc_verdict *verdict, const fc_flight *flight, const fc_limits *limits)
{
    if (flight->lowest_lunar_altitude_km.set) {
        const double lowest_km = flight->lowest_lunar_altitude_km.value;
        hold(verdict, &(fc_miss){FC_MISS_LUNAR_FLOOR, 0, lowest_km, limits->lunar_altitude_km},
             (limits->lunar_altitude_km - lowest_km) / ROUNDING_KM, 0u);
    }
    if (limits->latest_entry_s.set) {
        hold_below(
            verdict,
            &(fc_miss){FC_MISS_FLIGHT_TIME, 0, flight->end.time_s, limits->latest_entry_s.value},
            fc_entry_traits[FC_ENTRY_TIME].tolerance, FC_GIVE_UP_FLIGHT_TIME);
    }
    if (limits->propellant_kg.set && !(flight->propellant_kg <= limits->propellant_kg.value)) {
        hold(verdict,
             &(fc_miss){FC_MISS_PROPELLANT, 0, flight->propellant_kg, limits->propellant_kg.value},
             PROPELLANT_EXCESS, 0u);
    }
    if (limits->total_dv_km_s.set &&
        !(flight->total_dv_km_s <= (limits->total_dv_km_s.value + ROUNDING_KM_S))) {
        hold(verdict,
             &(fc_miss){FC_MISS_TOTAL_DV, 0, flight->total_dv_km_s, limits->total_dv_km_s.value},
             TOTAL_DV_EXCESS, FC_GIVE_UP_TOTAL_DV);
    }
}

static void judge_missed_burns(fc_verdict *verdict, const fc_closing_check *check,
                               const fc_limits *limits)
{
    const fc_optional lowest_km = check->flight.lowest_missed_burn_altitude_km;
    const fc_optional floor_km = limits->missed_burn_altitude_km;
    if (lowest_km.set && floor_km.set) {
        hold(verdict,
             &(fc_miss){FC_MISS_MISSED_BURN_FLOOR, check->lowest_missed_burn, lowest_km.value,
                        floor_km.value},
             (floor_km.value - lowest_km.value) / ROUNDING_KM, 0u);
    }
}

fc_verdict fc_judge(const fc_closing_check *check, const fc_task *task, const fc_problem *problem)
{
    const fc_flight *flight = &check->flight;
    fc_verdict verdict = {.worst = check->fault};
    if (check->fault.kind != FC_MISS_NOTHING) {
        /* Striking the Moon explains a flight that got no further. */
        if (flight->lowest_lunar_altitude_km.set &&
            (flight->lowest_lunar_altitude_km.value < 0.0)) {
            verdict.worst =
                (fc_miss){FC_MISS_LUNAR_FLOOR, 0, flight->lowest_lunar_altitude_km.value,
                          problem->limits.lunar_altitude_km};
        }
        return verdict;
    }
    judge_entry(&verdict, flight, &problem->entry);
    if (problem->entry.site_count > 0) {
        verdict.landing = fc_landing_from(task->table, &problem->entry, &flight->end);
        judge_site(&verdict, &problem->entry.sites[verdict.landing.site]);
    }
    judge_limits(&verdict, flight, &problem->limits);
    judge_missed_burns(&verdict, check, &problem->limits);
    for (int32_t i = 0; i < problem->burn_count; i++) {
        judge_burn(&verdict, flight, problem, i);
    }
    for (int32_t i = 0; i < check->visit_count; i++) {
        const fc_miss miss = fc_patch_miss(task, i, &check->visits[i], flight);
        hold(&verdict, &miss, miss.value / miss.limit, 0u);
    }
    return verdict;
}

fc_status fc_check_burns(const fc_table *table, const fc_problem *problem, const fc_burn *burns,
                         fc_flight *flight, fc_miss *miss)
{
    fc_status status = ((flight == NULL) || (miss == NULL))
                           ? FC_NULL_ARGUMENT
                           : fc_validate_problem(table, problem, true);
    if ((status == FC_OK) && !fc_has_entry(problem)) {
        status = FC_BAD_ENTRY;
    }
    if (status == FC_OK) {
        status = fc_validate_burns(problem, burns);
    }
    if (status == FC_OK) {
        fc_task task = {.patches = NULL};
        fc_closing_check check = {.end_s = table->end_s};
        fc_set_task(&task, table, problem, 0u, 0.0);
        for (int32_t i = 0; i < problem->burn_count; i++) {
            check.flight.burns[i] = burns[i];
        }
        fc_begin_check(&check, &task);
        while (fc_advance_check(&check, &task) == FC_WORKING) { /* each leg's steps are bounded */
            task.work = 0;
        }
        const fc_verdict verdict = fc_judge(&check, &task, problem);
        *flight = check.flight;
        flight->landing = verdict.landing;
        *miss = verdict.worst;
    }
    return status;
}
