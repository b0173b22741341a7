#include "guidance/request.h"

#include "dynamics/entry_values.h"
#include "guidance/tcm_rules.h"
#include "guidance/vehicle.h"

#define LOW_ALTITUDE_KM 2000.0
#define ROUND_ECCENTRICITY 0.3
#define PERILUNE_SLACK_KM 3.0 /* for what a conic leaves out */
#define LARGEST_MARGIN_SHARE 0.1

static bool keeps_margins(const fc_pilot *pilot)
{
    return (pilot->rung >= FC_SAME_BURNS) && (pilot->rung < FC_BARE_SAME_BURNS);
}

static fc_entry standing_targets(const fc_pilot *pilot)
{
    fc_entry entry = pilot->mission.problem.entry;
    for (int32_t i = 0; i < FC_ENTRY_QUANTITIES; i++) {
        if ((pilot->given_up_before & fc_entry_traits[i].given_up_by) != 0u) {
            entry.target[i] = (fc_range){0};
        }
    }
    return entry;
}

int32_t fc_exact_targets(const fc_pilot *pilot)
{
    const fc_entry entry = standing_targets(pilot);
    int32_t count = 0;
    for (int32_t i = FC_ENTRY_FLIGHT_PATH_ANGLE; i < FC_ENTRY_QUANTITIES; i++) {
        count += (entry.target[i].set && (entry.target[i].low == entry.target[i].high)) ? 1 : 0;
    }
    return count;
}

static void widen(fc_entry *entry, double site_rad)
{
    for (int32_t i = 0; i < FC_ENTRY_QUANTITIES; i++) {
        fc_range *target = &entry->target[i];
        const double slack = FC_WIDENED_SHARE * fc_flight_tolerance((fc_entry_quantity)i, site_rad);
        if (target->set && (target->low == target->high)) {
            target->low -= slack;
            target->high += slack;
        }
    }
}

typedef struct {
    double altitude_km, perilune_km; /* now, and the lowest of the conic */
    bool round, falling;
} lunar_conic;

static lunar_conic conic_now(const fc_pilot *pilot)
{
    const fc_vec3 r = pilot->state.position_km;
    const fc_vec3 v = pilot->state.velocity_km_s;
    const double mu = pilot->table->mu_km3_s2[FC_MOON];
    const fc_vec3 h = fc_cross(r, v);
    const double e = fc_norm(fc_combine(1.0 / mu, fc_cross(v, h), -1.0, fc_unit(r)));
    return (lunar_conic){fc_norm(r) - FC_MOON_RADIUS_KM,
                         (fc_dot(h, h) / (mu * (1.0 + e))) - FC_MOON_RADIUS_KM,
                         e < ROUND_ECCENTRICITY, fc_dot(r, v) < 0.0};
}

/* A perilune that is close at hand, or that no burn comes before, is more a fact than a choice. The
 * margin always yields to it. The floor itself does in a low orbit, and on the way down once the
 * routine solve has had its try. */
static double floor_km(const fc_pilot *pilot, int32_t burn_count)
{
    const fc_guidance_rules *rules = &pilot->mission.rules;
    if (pilot->rung >= FC_BARE_SAME_BURNS) {
        return rules->lowest_floor_km;
    }
    const bool last_burn = (burn_count == 1) && pilot->under_way;
    const double limit_km =
        fc_max(pilot->mission.problem.limits.lunar_altitude_km, rules->lowest_floor_km);
    double wanted_km = limit_km + (last_burn ? 0.0 : rules->floor_margin_km);
    const fc_optional planned_km = pilot->plan.flight.lowest_lunar_altitude_km;
    if ((pilot->rung == FC_ROUTINE) && planned_km.set && (planned_km.value < limit_km)) {
        wanted_km = planned_km.value - PERILUNE_SLACK_KM; /* it was given up already */
    }
    if (pilot->state.center == FC_MOON) {
        const lunar_conic conic = conic_now(pilot);
        if (last_burn || (conic.altitude_km < LOW_ALTITUDE_KM)) {
            const bool yields = conic.round || (conic.falling && (pilot->rung != FC_ROUTINE));
            const double reach_km = conic.perilune_km - PERILUNE_SLACK_KM;
            wanted_km = fc_min(wanted_km, yields ? reach_km : fc_max(reach_km, limit_km));
        }
        wanted_km = fc_min(wanted_km, conic.altitude_km - PERILUNE_SLACK_KM);
    }
    return fc_max(wanted_km, rules->lowest_floor_km);
}

static double propellant_reserve_kg(const fc_pilot *pilot)
{
    const int32_t engine = fc_working_engine(pilot, false);
    if (engine < 0) {
        return 0.0;
    }
    const fc_report *report = &pilot->report;
    const double exhaust_km_s = fc_exhaust_speed(pilot->mission.engines[engine].isp_s);
    return fc_min((report->mass_kg - report->propellant_kg) * pilot->mission.rules.dv_margin_km_s /
                      exhaust_km_s,
                  LARGEST_MARGIN_SHARE * report->propellant_kg);
}

static void keep_margins(const fc_pilot *pilot, fc_problem *problem)
{
    const fc_guidance_rules *rules = &pilot->mission.rules;
    fc_limits *limits = &problem->limits;
    limits->total_dv_km_s.value -=
        fc_min(rules->dv_margin_km_s, LARGEST_MARGIN_SHARE * limits->total_dv_km_s.value);
    limits->propellant_kg.value -= propellant_reserve_kg(pilot);
    if (!problem->entry.target[FC_ENTRY_TIME].set) {
        limits->latest_entry_s.value -= rules->flight_time_margin_s;
    }
}

static fc_limits limits_left(const fc_pilot *pilot)
{
    const fc_mission *mission = &pilot->mission;
    fc_limits limits = mission->problem.limits;
    limits.total_dv_km_s.value -= pilot->spent_dv_km_s;
    limits.total_dv_km_s.set = limits.total_dv_km_s.set && (limits.total_dv_km_s.value > 0.0) &&
                               ((pilot->given_up_before & FC_GIVE_UP_TOTAL_DV) == 0u);
    limits.propellant_kg.value = pilot->report.propellant_kg;
    if ((pilot->given_up_before & FC_GIVE_UP_FLIGHT_TIME) != 0u) {
        limits.latest_entry_s.value += mission->rules.extra_flight_time_s;
    }
    limits.earliest_ignition_s =
        (fc_optional){true, fc_max(fc_now(pilot) + mission->rules.notice_s, pilot->ready_s)};
    return limits;
}

static void add_burn(const fc_pilot *pilot, fc_pending_burn burn, fc_problem *problem)
{
    const bool bare = (pilot->rung >= FC_BARE_SAME_BURNS) && !fc_is_tcm(burn.id);
    burn.time_s.set = burn.time_s.set && !bare && (burn.time_s.value >= fc_now(pilot));
    burn.max_dv_km_s.set = burn.max_dv_km_s.set && !bare;
    if (burn.time_s.set) {
        /* The vehicle has had its notice of a set time. */
        fc_optional *earliest = &problem->limits.earliest_ignition_s;
        earliest->value = fc_min(earliest->value, burn.time_s.value);
    }
    problem->burns[problem->burn_count] = fc_request_for(pilot, &burn);
    problem->burn_count++;
}

fc_problem fc_rung_problem(const fc_pilot *pilot)
{
    fc_problem problem = {.state = pilot->state,
                          .mass_kg = pilot->report.mass_kg,
                          .entry = standing_targets(pilot),
                          .limits = limits_left(pilot)};
    if (pilot->tcm != FC_NO_TCM) {
        const fc_pending_burn tcm = {.id = FC_FIRST_TCM_ID + pilot->tcm,
                                     .engine = fc_tcm_engine(pilot, pilot->tcm),
                                     .time_s = {true, pilot->tcm_s}};
        add_burn(pilot, tcm, &problem);
    }
    for (int32_t i = 0; i < pilot->tried.count; i++) {
        add_burn(pilot, pilot->tried.burns[i], &problem);
    }
    problem.limits.lunar_altitude_km = floor_km(pilot, problem.burn_count);
    if (keeps_margins(pilot)) {
        keep_margins(pilot, &problem);
    }
    if ((pilot->rung == FC_WIDENED) || (pilot->rung >= FC_BARE_SAME_BURNS)) {
        widen(&problem.entry, pilot->mission.rules.site_rad);
    }
    return problem;
}

fc_settings fc_rung_settings(const fc_pilot *pilot)
{
    const fc_guidance_rules *rules = &pilot->mission.rules;
    const bool anew = pilot->rung >= FC_SAME_BURNS;
    fc_settings settings = fc_default_settings();
    settings.trim = anew;
    settings.steer = rules->steer;
    settings.step_limit = rules->step_limit;
    settings.may_give_up = FC_GIVE_UP_TOTAL_DV;
    settings.extra_flight_time_s = rules->extra_flight_time_s;
    if (anew) {
        /* The extra flight time is given only once. */
        settings.may_give_up |= (FC_GIVE_UP_FLIGHT_TIME & ~pilot->given_up_before) |
                                FC_GIVE_UP_AZIMUTH | FC_GIVE_UP_SITE;
    }
    return settings;
}
