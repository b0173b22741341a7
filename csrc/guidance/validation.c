#include "guidance/validation.h"

#include "targeting/validation.h"

/* Far more than rounding, even through a text file, and far less than would matter in flight. */
#define AGREEMENT 1e-6

/* A burn with a set time starts exactly then, and its patch point only nearly. */
#define AGREEMENT_S 0.1

/* The closing check allows a throttle a little under its limit. */
#define THROTTLE_SLACK 1e-3

static bool is_amount(double value)
{
    return (value >= 0.0) && (value < FC_HUGE);
}

static bool is_positive(double value)
{
    return (value > 0.0) && (value < FC_HUGE);
}

static bool is_count(int32_t count, int32_t most)
{
    return (count >= 0) && (count <= most);
}

static bool are_sound_rules(const fc_guidance_rules *rules)
{
    const double positives[] = {rules->notice_s,          rules->lead_s - rules->notice_s,
                                rules->corridor_rad,      rules->site_rad,
                                rules->gate_km,           rules->gate_km_s,
                                (double)rules->step_limit};
    const double amounts[] = {rules->least_tcm_km_s,
                              rules->lowest_floor_km,
                              rules->extra_flight_time_s,
                              rules->dv_margin_km_s,
                              rules->flight_time_margin_s,
                              rules->floor_margin_km,
                              rules->silence_s,
                              rules->step_s,
                              rules->navigation_km,
                              rules->navigation_km_s,
                              rules->pass_s,
                              rules->pass_interval_s,
                              rules->pass_margin_s};
    bool sound = true;
    for (size_t i = 0u; i < (sizeof positives / sizeof positives[0]); i++) {
        sound = is_positive(positives[i]) && sound;
    }
    for (size_t i = 0u; i < (sizeof amounts / sizeof amounts[0]); i++) {
        sound = is_amount(amounts[i]) && sound;
    }
    return sound;
}

static bool is_sound_tcm(const fc_mission *mission, const fc_tcm *tcm)
{
    return ((uint32_t)tcm->anchor <= (uint32_t)FC_FROM_ENTRY) && fc_is_finite(tcm->offset_s) &&
           fc_names_engine(mission, tcm->engine) &&
           ((tcm->anchor != FC_FROM_BURN) || is_count(tcm->burn, mission->problem.burn_count - 1));
}

static fc_status check_own_parts(const fc_mission *mission)
{
    if (!is_count(mission->engine_count, FC_MAX_ENGINES)) {
        return FC_BAD_VEHICLE;
    }
    for (int32_t i = 0; i < mission->engine_count; i++) {
        const fc_engine *engine = &mission->engines[i];
        if (!is_positive(engine->thrust_n) || !is_positive(engine->isp_s) ||
            !is_positive(engine->min_throttle) || (engine->min_throttle > 1.0)) {
            return FC_BAD_VEHICLE;
        }
    }
    bool sound = is_count(mission->problem.burn_count, FC_MAX_BURNS) &&
                 is_count(mission->tcm_count, FC_MAX_TCMS);
    for (int32_t i = 0; sound && (i < mission->problem.burn_count); i++) {
        sound = fc_names_engine(mission, mission->burn_engines[i]);
    }
    for (int32_t i = 0; sound && (i < mission->tcm_count); i++) {
        sound = is_sound_tcm(mission, &mission->tcms[i]);
    }
    if (!sound) {
        return FC_BAD_BURNS;
    }
    return are_sound_rules(&mission->rules) ? FC_OK : FC_BAD_SETTINGS;
}

fc_status fc_validate_mission(const fc_table *table, const fc_mission *mission)
{
    const fc_status status = check_own_parts(mission);
    if (status != FC_OK) {
        return status;
    }
    fc_problem problem = mission->problem;
    for (int32_t i = 0; i < problem.burn_count; i++) {
        const int32_t engine = mission->burn_engines[i];
        problem.burns[i].id = i;
        problem.burns[i].finite = engine != FC_IMPULSE;
        if (engine != FC_IMPULSE) {
            problem.burns[i].engine = mission->engines[engine];
        }
    }
    return fc_validate_problem(table, &problem, false);
}

static bool agree(double a, double b)
{
    return fc_abs(a - b) <= (AGREEMENT * (1.0 + fc_abs(b)));
}

static bool agree_as_vectors(fc_vec3 a, fc_vec3 b)
{
    return fc_distance(&a, &b) <= (AGREEMENT * (1.0 + fc_norm(b)));
}

static double least_throttle(const fc_mission *mission)
{
    double least = 1.0;
    for (int32_t i = 0; i < mission->engine_count; i++) {
        least = fc_min(least, mission->engines[i].min_throttle);
    }
    return least;
}

/* A finite burn's delta-v lies along its thrust at mid-burn. */
static bool is_whole_burn(const fc_mission *mission, const fc_burn *burn)
{
    if (burn->duration_s == 0.0) {
        return true;
    }
    const fc_vec3 middle =
        fc_add_scaled(burn->direction, 0.5 * burn->duration_s, burn->direction_rate_1_s);
    return agree(fc_norm_of(&burn->direction), 1.0) &&
           (burn->throttle >= (least_throttle(mission) * (1.0 - THROTTLE_SLACK))) &&
           (burn->throttle <= (1.0 + AGREEMENT)) &&
           agree_as_vectors(fc_scale(fc_norm_of(&burn->delta_v_km_s), fc_unit(middle)),
                            burn->delta_v_km_s);
}

/* The mission's burns in order, then any that guidance added to them. */
static bool has_whole_burns(const fc_pilot *pilot, const fc_flight *flight)
{
    const int32_t named = pilot->mission.problem.burn_count;
    bool whole = flight->burn_count >= named;
    double dv_km_s = 0.0;
    double propellant_kg = 0.0;
    double cutoff_s = -FC_HUGE;
    for (int32_t i = 0; i < flight->burn_count; i++) {
        const fc_burn *burn = &flight->burns[i];
        whole = whole && (burn->id == ((i < named) ? i : (FC_FIRST_ADDED_ID + i - named))) &&
                is_whole_burn(&pilot->mission, burn) && (burn->ignition.time_s >= cutoff_s);
        cutoff_s = burn->ignition.time_s + burn->duration_s;
        dv_km_s += fc_norm_of(&burn->delta_v_km_s);
        propellant_kg += burn->propellant_kg;
    }
    return whole && agree(dv_km_s, flight->total_dv_km_s) &&
           agree(propellant_kg, flight->propellant_kg) && (cutoff_s < flight->end.time_s) &&
           fc_is_sound_state(&flight->end);
}

fc_status fc_validate_stored_plan(const fc_pilot *pilot, const fc_plan *stored)
{
    bool whole = fc_has_plan(stored) && (fc_validate_plan(stored) == FC_OK) &&
                 has_whole_burns(pilot, &stored->flight);
    for (int32_t k = 0; whole && (k < stored->patch_point_count); k++) {
        const fc_patch_point *point = &stored->patch_points[k];
        whole = (point->burn == FC_NO_BURN) ||
                (fc_abs(point->state.time_s - stored->flight.burns[point->burn].ignition.time_s) <
                 AGREEMENT_S);
    }
    return whole ? FC_OK : FC_BAD_PLAN;
}

fc_status fc_validate_report(const fc_pilot *pilot, const fc_report *report)
{
    const double time_s = report->navigation.time_s;
    if (!fc_covers(pilot->table, time_s) || (time_s < fc_now(pilot))) {
        return FC_OUTSIDE_TABLE;
    }
    const bool has_mass =
        (pilot->mission.engine_count == 0) ||
        (is_amount(report->propellant_kg) && is_positive(report->mass_kg - report->propellant_kg));
    return (has_mass && is_amount(report->sensed_dv_km_s) && is_amount(report->burn_duration_s))
               ? FC_OK
               : FC_BAD_VEHICLE;
}
