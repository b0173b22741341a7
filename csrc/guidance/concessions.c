#include "guidance/concessions.h"

#include "guidance/landing.h"
#include "guidance/tcm_rules.h"
#include "targeting/task.h"

#define ROUNDING_KM 1e-3
#define ROUNDING_KM_S 1e-9
#define ROUNDING_S 0.1

double fc_concession_size(const fc_pilot *pilot, const fc_flight *flight, uint32_t flag)
{
    const fc_problem *problem = &pilot->mission.problem;
    const fc_optional latest_s = problem->limits.latest_entry_s;
    double size = 0.0;
    if ((flag == FC_GIVE_UP_FLIGHT_TIME) && latest_s.set) {
        size = fc_max(flight->end.time_s - latest_s.value, 0.0);
    }
    if ((flag == FC_GIVE_UP_SITE) && (problem->entry.site_count > 0)) {
        size = fc_landing_miss(pilot, &flight->landing);
    }
    for (int32_t i = 0; i < FC_ENTRY_QUANTITIES; i++) {
        const fc_entry_quantity quantity = (fc_entry_quantity)i;
        if (problem->entry.target[i].set && (fc_entry_traits[i].given_up_by == flag)) {
            const double value = flight->entry[i];
            const double miss = fc_beyond(fc_target_near(&problem->entry, quantity, value), value);
            size = fc_max(size, fc_abs(miss) /
                                    fc_flight_tolerance(quantity, pilot->mission.rules.site_rad));
        }
    }
    return size;
}

bool fc_keeps_burn_limits(const fc_pilot *pilot, double ready_s, fc_window burn, double dv_km_s,
                          fc_optional max_dv_km_s)
{
    const fc_limits *limits = &pilot->mission.problem.limits;
    bool keeps = (burn.start_s > (ready_s - ROUNDING_S)) &&
                 (!max_dv_km_s.set || (dv_km_s <= (max_dv_km_s.value + ROUNDING_KM_S)));
    for (int32_t i = 0; i < limits->window_count; i++) {
        keeps = keeps &&
                (fc_depth_in(limits->no_burn_windows[i], burn.start_s, burn.end_s) < ROUNDING_S);
    }
    return keeps;
}

/* A set time counts as kept within the notice, since no decision is instant. */
static bool breaks_burn_limits(const fc_pilot *pilot, const fc_flight *flight,
                               const fc_burn_list *burns)
{
    double ready_s = pilot->vehicle.ready_s;
    bool breaks = false;
    for (int32_t i = 0; i < burns->count; i++) {
        const fc_pending_burn *asked = &burns->burns[i];
        const fc_burn *burn = &flight->burns[i];
        const fc_window span = {burn->ignition.time_s, burn->ignition.time_s + burn->duration_s};
        const bool late =
            (asked->role == FC_MAIN_BURN) && asked->time_s.set &&
            (fc_abs(span.start_s - asked->time_s.value) > pilot->mission.rules.notice_s);
        breaks = breaks || late ||
                 !fc_keeps_burn_limits(pilot, ready_s, span, fc_norm_of(&burn->delta_v_km_s),
                                       asked->max_dv_km_s);
        ready_s = span.end_s + pilot->mission.problem.limits.burn_spacing_s;
    }
    return breaks;
}

static bool is_under(fc_optional altitude_km, fc_optional floor_km)
{
    return altitude_km.set && floor_km.set && (altitude_km.value < (floor_km.value - ROUNDING_KM));
}

uint32_t fc_given_up_by(const fc_pilot *pilot, const fc_flight *flight, const fc_burn_list *burns)
{
    const fc_limits *limits = &pilot->mission.problem.limits;
    /* These two may be of burns and passes that are now behind. */
    uint32_t flags = pilot->ladder.given_up_before & (FC_GAVE_UP_FLOOR | FC_GAVE_UP_BURN_LIMITS);
    if (limits->total_dv_km_s.set && ((pilot->vehicle.spent_dv_km_s + flight->total_dv_km_s) >
                                      (limits->total_dv_km_s.value + ROUNDING_KM_S))) {
        flags |= FC_GIVE_UP_TOTAL_DV;
    }
    for (int32_t i = 0; i < FC_SIZED_CONCESSIONS; i++) {
        const uint32_t flag = fc_concession_flag(i);
        const double allowed =
            (flag == FC_GIVE_UP_FLIGHT_TIME) ? ROUNDING_S : FC_LARGEST_SHARE_OF_TOLERANCE;
        flags |= (fc_concession_size(pilot, flight, flag) > allowed) ? flag : 0u;
    }
    if (is_under(flight->lowest_lunar_altitude_km,
                 (fc_optional){true, limits->lunar_altitude_km}) ||
        is_under(flight->lowest_missed_burn_altitude_km, limits->missed_burn_altitude_km)) {
        flags |= FC_GAVE_UP_FLOOR;
    }
    return flags | (breaks_burn_limits(pilot, flight, burns) ? FC_GAVE_UP_BURN_LIMITS : 0u);
}

void fc_widen_targets(const fc_pilot *pilot, uint32_t flags, double tolerances, fc_entry *entry)
{
    const double site_rad = pilot->mission.rules.site_rad;
    if ((flags & FC_GIVE_UP_SITE) != 0u) {
        fc_widen_sites(pilot, tolerances, entry);
    }
    for (int32_t i = 0; i < FC_ENTRY_QUANTITIES; i++) {
        const fc_entry_quantity quantity = (fc_entry_quantity)i;
        const fc_quantity_traits *traits = &fc_entry_traits[i];
        fc_range *target = &entry->target[i];
        if (target->set && ((traits->given_up_by & flags) != 0u)) {
            const double slack = tolerances * fc_flight_tolerance(quantity, site_rad);
            const fc_range plain = fc_target_near(entry, quantity, 0.0);
            const double widest = fc_wraps(quantity) ? (2.0 * FC_PI) : FC_HUGE;
            *target = (fc_range){(tolerances < FC_HUGE) &&
                                     (((plain.high - plain.low) + (2.0 * slack)) < widest),
                                 fc_max(plain.low - slack, traits->lowest),
                                 fc_min(plain.high + slack, traits->highest)};
        }
    }
}
