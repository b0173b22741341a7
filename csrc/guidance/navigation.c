#include "guidance/navigation.h"

#include "flightcode/propagate.h"
#include "guidance/tcm_rules.h"

#define FARTHEST_KM 2e6
#define FASTEST_KM_S 30.0

static fc_propagation coasting(const fc_pilot *pilot)
{
    const fc_range *target = pilot->mission.problem.entry.target;
    return (fc_propagation){
        .method = FC_NYSTROM_86,
        .tolerance = 1e-9,
        .stop_altitude_km = {target[FC_ENTRY_ALTITUDE].set, target[FC_ENTRY_ALTITUDE].low},
        .stop_radius_km = {target[FC_ENTRY_RADIUS].set, target[FC_ENTRY_RADIUS].low},
        .stop_at_lunar_surface = true};
}

/* A slice sweeps about half a radian, which is a few steps of the integrator. */
static void fly_slice(fc_pilot *pilot, const fc_propagation *how, double end_s)
{
    fc_prediction *prediction = &pilot->prediction;
    const fc_state *state = &prediction->state;
    const double span_s = 0.5 * fc_norm(state->position_km) / (fc_norm(state->velocity_km_s) + 0.1);
    fc_propagation_result result;
    const double until_s = fc_min(state->time_s + span_s, end_s);
    if (fc_propagate(pilot->table, how, state, until_s, &result) != FC_OK) {
        prediction->lost = true;
        return;
    }
    prediction->state = result.end;
    prediction->lost = result.reason == FC_REACHED_LUNAR_SURFACE;
    prediction->entered = result.reason == FC_REACHED_ENTRY;
}

/* The rest of the burn from the prediction's time, at the thrust that was sensed. */
static fc_thrust sensed_thrust(const fc_pilot *pilot, double ignition_s)
{
    const fc_command *fired = &pilot->fired;
    const double isp_s = pilot->mission.engines[fired->engine].isp_s;
    const double exhaust_km_s = fc_exhaust_speed(isp_s);
    const double flow_kg_s = -pilot->mass_before_kg *
                             fc_expm1(-pilot->report.sensed_dv_km_s / exhaust_km_s) /
                             pilot->report.burn_duration_s;
    const double elapsed_s = pilot->prediction.state.time_s - ignition_s;
    return (fc_thrust){flow_kg_s * exhaust_km_s * 1e3, isp_s,
                       pilot->mass_before_kg - (flow_kg_s * elapsed_s),
                       fc_add_scaled(fired->direction, elapsed_s, fired->direction_rate_1_s),
                       fired->direction_rate_1_s};
}

bool fc_predict_to_report(fc_pilot *pilot)
{
    fc_state *state = &pilot->prediction.state;
    const fc_report *report = &pilot->report;
    const double now_s = fc_now(pilot);
    const bool finite =
        pilot->has_fired && (pilot->fired.engine != FC_IMPULSE) && (report->burn_duration_s > 0.0);
    const double ignition_s = finite ? (now_s - report->burn_duration_s) : now_s;
    fc_propagation how = coasting(pilot);
    if (state->time_s < ignition_s) {
        fly_slice(pilot, &how, ignition_s);
    } else if (state->time_s < now_s) {
        how.thrust = sensed_thrust(pilot, ignition_s);
        fly_slice(pilot, &how, now_s);
    } else {
        if (pilot->has_fired && !finite) {
            state->velocity_km_s =
                fc_add_scaled(state->velocity_km_s, report->sensed_dv_km_s, pilot->fired.direction);
        }
        return true;
    }
    return pilot->prediction.lost || pilot->prediction.entered;
}

bool fc_predict_to_entry(fc_pilot *pilot)
{
    const fc_propagation how = coasting(pilot);
    const double end_s = fc_min(pilot->plan.flight.end.time_s + FC_HOUR, pilot->table->end_s);
    fly_slice(pilot, &how, end_s);
    const fc_prediction *prediction = &pilot->prediction;
    return prediction->lost || prediction->entered || (prediction->state.time_s >= end_s);
}

bool fc_coast_is_safe(const fc_pilot *pilot)
{
    const fc_entry *entry = &pilot->mission.problem.entry;
    fc_entry_values values;
    if (!pilot->prediction.entered || (fc_measure_entry(pilot->table, &pilot->prediction.state,
                                                        entry->earth_relative, &values) != FC_OK)) {
        return false;
    }
    const fc_range target = entry->target[FC_ENTRY_FLIGHT_PATH_ANGLE];
    const double angle = values.value[FC_ENTRY_FLIGHT_PATH_ANGLE];
    return fc_abs(angle - fc_clamp(angle, target.low, target.high)) <
           (FC_SAFE_SHARE_OF_CORRIDOR * pilot->mission.rules.corridor_rad);
}

static bool is_sound(const fc_table *table, const fc_state *state)
{
    return (fc_check_state(table, state) == FC_OK) && (fc_norm(state->position_km) < FARTHEST_KM) &&
           (fc_norm(state->velocity_km_s) < FASTEST_KM_S);
}

/* An error along the track turns the velocity too, so the gate on velocity follows the other. */
static bool within_gate(const fc_pilot *pilot, const fc_state *fix, const fc_state *expected,
                        double age_s)
{
    const fc_guidance_rules *rules = &pilot->mission.rules;
    const fc_state seen = fc_state_about(pilot->table, fix, expected->center);
    const double gate_km = rules->gate_km + (rules->gate_km_s * age_s);
    const double turn_1_s = fc_norm(expected->velocity_km_s) / fc_norm(expected->position_km);
    return (fc_norm(fc_sub(seen.position_km, expected->position_km)) < gate_km) &&
           (fc_norm(fc_sub(seen.velocity_km_s, expected->velocity_km_s)) <
            (rules->gate_km_s + (gate_km * turn_1_s)));
}

/* The two are a moment apart, so one step under constant gravity joins them. */
static bool agrees_with_doubted(const fc_pilot *pilot, const fc_state *fix)
{
    fc_state carried = pilot->doubted;
    if ((pilot->refusals == 0) || !is_sound(pilot->table, &carried)) {
        return false;
    }
    const double age_s = fix->time_s - carried.time_s;
    const fc_vec3 gain_km_s = fc_scale(age_s, fc_gravity_at(pilot->table, &carried, NULL));
    carried.position_km = fc_add_scaled(carried.position_km, age_s,
                                        fc_add_scaled(carried.velocity_km_s, 0.5, gain_km_s));
    carried.velocity_km_s = fc_add(carried.velocity_km_s, gain_km_s);
    return within_gate(pilot, fix, &carried, age_s);
}

bool fc_accept_navigation(fc_pilot *pilot)
{
    const fc_state *fix = &pilot->report.navigation;
    const fc_prediction *prediction = &pilot->prediction;
    const bool accepted =
        is_sound(pilot->table, fix) &&
        (prediction->lost || prediction->entered ||
         within_gate(pilot, fix, &prediction->state, fix->time_s - pilot->fix_s) ||
         agrees_with_doubted(pilot, fix));
    if (accepted) {
        pilot->state = fc_state_about_nearest(pilot->table, fix);
        pilot->fix_s = fix->time_s;
        pilot->refusals = 0;
    } else {
        pilot->state = prediction->state;
        pilot->doubted = *fix;
        pilot->refusals++;
    }
    return accepted;
}
