/* The public calls of guidance: their checks, and the steps of a decision. */
#include "guidance/decision.h"
#include "guidance/ladder.h"
#include "guidance/navigation.h"
#include "guidance/vehicle.h"

#define SEAL 0x47554944u

_Static_assert(sizeof(fc_pilot) <= sizeof(fc_guidance), "FC_GUIDANCE_WORDS is too small");
_Static_assert((FC_MAX_TCMS < 32) && (FC_MAX_ENGINES < 32), "each has a bit of a 32-bit word");

fc_guidance_rules fc_default_guidance_rules(void)
{
    return (fc_guidance_rules){.lead_s = 600.0,
                               .notice_s = 60.0,
                               .least_tcm_km_s = 1e-4,
                               .corridor_rad = 0.1 * FC_DEGREE,
                               .site_rad = 0.5 * FC_DEGREE,
                               .lowest_floor_km = 15.0,
                               .extra_flight_time_s = 48.0 * FC_HOUR,
                               .dv_margin_km_s = 0.03,
                               .flight_time_margin_s = 0.5 * FC_HOUR,
                               .floor_margin_km = 15.0,
                               .gate_km = 50.0,
                               .gate_km_s = 0.02,
                               .step_limit = fc_default_settings().step_limit,
                               .steer = true};
}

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
    const double amounts[] = {rules->least_tcm_km_s,       rules->lowest_floor_km,
                              rules->extra_flight_time_s,  rules->dv_margin_km_s,
                              rules->flight_time_margin_s, rules->floor_margin_km};
    bool sound = true;
    for (size_t i = 0u; i < (sizeof positives / sizeof positives[0]); i++) {
        sound = is_positive(positives[i]) && sound;
    }
    for (size_t i = 0u; i < (sizeof amounts / sizeof amounts[0]); i++) {
        sound = is_amount(amounts[i]) && sound;
    }
    return sound;
}

static bool names_engine(const fc_mission *mission, int32_t engine)
{
    return (engine >= FC_IMPULSE) && (engine < mission->engine_count);
}

static bool is_sound_tcm(const fc_mission *mission, const fc_tcm *tcm)
{
    return ((uint32_t)tcm->anchor <= (uint32_t)FC_FROM_ENTRY) && fc_is_finite(tcm->offset_s) &&
           names_engine(mission, tcm->engine) &&
           ((tcm->anchor != FC_FROM_BURN) || is_count(tcm->burn, mission->problem.burn_count - 1));
}

/* What the targeter does not check for itself. */
static fc_status check_mission(const fc_mission *mission)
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
        sound = names_engine(mission, mission->burn_engines[i]);
    }
    for (int32_t i = 0; sound && (i < mission->tcm_count); i++) {
        sound = is_sound_tcm(mission, &mission->tcms[i]);
    }
    if (!sound) {
        return FC_BAD_BURNS;
    }
    return are_sound_rules(&mission->rules) ? FC_OK : FC_BAD_SETTINGS;
}

/* A stored plan has the mission's burns in order, then any that guidance added to them. */
static bool take_stored_plan(fc_pilot *pilot, const fc_plan *stored)
{
    const fc_flight *flight = &stored->flight;
    const int32_t named = pilot->pending.count;
    bool fits = fc_has_plan(stored) && is_count(flight->burn_count, FC_MAX_BURNS) &&
                (flight->burn_count >= named) && fc_is_finite(flight->end.time_s);
    for (int32_t i = 0; fits && (i < flight->burn_count); i++) {
        const int32_t id = (i < named) ? i : (FC_FIRST_ADDED_ID + i - named);
        fits = (flight->burns[i].id == id) && fc_is_finite(flight->burns[i].ignition.time_s);
        if (i >= named) {
            pilot->pending.burns[i] =
                (fc_pending_burn){.id = id, .engine = fc_working_engine(pilot, true)};
            pilot->pending.count++;
            pilot->added_burns++;
        }
    }
    pilot->plan = *stored;
    pilot->plan.given_up = 0u;
    pilot->plan_holds = true;
    pilot->given_up = stored->given_up;
    return fits;
}

/* Begins a solve of the mission as given, so that the targeter checks it. */
static fc_status check_with_targeter(fc_pilot *pilot, const fc_plan *stored)
{
    fc_problem problem = pilot->mission.problem;
    for (int32_t i = 0; i < pilot->pending.count; i++) {
        problem.burns[i] = fc_request_for(pilot, &pilot->pending.burns[i]);
    }
    const fc_settings settings = fc_default_settings();
    if (stored == NULL) {
        return fc_begin(pilot->workspace, pilot->table, &problem, &settings);
    }
    return take_stored_plan(pilot, stored)
               ? fc_begin_replan(pilot->workspace, pilot->table, &problem, &settings, stored)
               : FC_BAD_PLAN;
}

fc_status fc_guidance_start(fc_guidance *guidance, fc_workspace *workspace, const fc_table *table,
                            const fc_mission *mission, const fc_plan *stored)
{
    if ((guidance == NULL) || (workspace == NULL) || (table == NULL) || (mission == NULL)) {
        return FC_NULL_ARGUMENT;
    }
    fc_pilot *pilot = (fc_pilot *)(void *)guidance;
    *pilot = (fc_pilot){0};
    fc_status status = check_mission(mission);
    if (status != FC_OK) {
        return status;
    }
    const fc_problem *problem = &mission->problem;
    pilot->table = table;
    pilot->workspace = workspace;
    pilot->mission = *mission;
    pilot->state = problem->state;
    pilot->report.navigation = problem->state;
    pilot->fix_s = problem->state.time_s;
    pilot->ready_s = problem->limits.earliest_ignition_s.set
                         ? problem->limits.earliest_ignition_s.value
                         : problem->state.time_s;
    for (int32_t i = 0; i < FC_MAX_ENGINES; i++) {
        pilot->thrust_share[i] = 1.0;
    }
    pilot->pending.count = problem->burn_count;
    for (int32_t i = 0; i < problem->burn_count; i++) {
        pilot->pending.burns[i] = (fc_pending_burn){
            i, mission->burn_engines[i], problem->burns[i].time_s, problem->burns[i].max_dv_km_s};
    }
    status = check_with_targeter(pilot, stored);
    pilot->seal = (status == FC_OK) ? SEAL : 0u;
    return status;
}

static fc_status check_call(const fc_guidance *guidance, const void *argument)
{
    if ((guidance == NULL) || (argument == NULL)) {
        return FC_NULL_ARGUMENT;
    }
    return (((const fc_pilot *)(const void *)guidance)->seal == SEAL) ? FC_OK : FC_NOT_BEGUN;
}

static fc_status check_report(const fc_pilot *pilot, const fc_report *report)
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

fc_status fc_guidance_report(fc_guidance *guidance, const fc_report *report)
{
    fc_pilot *pilot = (fc_pilot *)(void *)guidance;
    fc_status status = check_call(guidance, report);
    if (status == FC_OK) {
        status = check_report(pilot, report);
    }
    if (status != FC_OK) {
        return status;
    }
    /* A report that cuts a decision short has no burn to tell of. */
    pilot->has_fired = pilot->has_fired && (pilot->phase == FC_DECIDED);
    pilot->mass_before_kg = pilot->report.mass_kg;
    pilot->report = *report;
    pilot->decision = (fc_decision){0};
    pilot->prediction = (fc_prediction){.state = pilot->state};
    pilot->tcm = FC_NO_TCM;
    pilot->has_new_plan = false;
    pilot->phase = FC_PREDICTING;
    fc_note_vehicle(pilot);
    return FC_OK;
}

static void step_solve(fc_pilot *pilot)
{
    fc_progress progress = {FC_DONE, false};
    (void)fc_step(pilot->workspace, &progress);
    if (progress.phase == FC_DONE) {
        fc_finish_rung(pilot);
        pilot->phase = FC_STARTING_SOLVE;
    }
}

static void step(fc_pilot *pilot)
{
    switch (pilot->phase) {
    case FC_PREDICTING:
        if (fc_predict_to_report(pilot)) {
            fc_assess(pilot);
        }
        break;
    case FC_STARTING_SOLVE:
        pilot->phase = FC_SOLVING;
        if (!fc_begin_rung(pilot)) {
            fc_conclude(pilot);
        }
        break;
    case FC_SOLVING:
        step_solve(pilot);
        break;
    default:
        if (fc_predict_to_entry(pilot)) {
            fc_fire_or_skip(pilot, fc_coast_is_safe(pilot));
        }
        break;
    }
}

fc_status fc_guidance_run(fc_guidance *guidance, int32_t most_steps, bool *done)
{
    fc_pilot *pilot = (fc_pilot *)(void *)guidance;
    const fc_status status = check_call(guidance, done);
    if ((status != FC_OK) || (pilot->phase == FC_AWAITING_REPORT)) {
        return (status != FC_OK) ? status : FC_NOT_BEGUN;
    }
    for (int32_t i = 0; (i < most_steps) && (pilot->phase != FC_DECIDED); i++) {
        step(pilot);
    }
    *done = pilot->phase == FC_DECIDED;
    return FC_OK;
}

fc_status fc_guidance_step(fc_guidance *guidance, bool *done)
{
    return fc_guidance_run(guidance, 1, done);
}

fc_status fc_guidance_decision(const fc_guidance *guidance, fc_decision *decision)
{
    const fc_pilot *pilot = (const fc_pilot *)(const void *)guidance;
    const fc_status status = check_call(guidance, decision);
    if ((status != FC_OK) || (pilot->phase != FC_DECIDED)) {
        return (status != FC_OK) ? status : FC_NOT_BEGUN;
    }
    *decision = pilot->decision;
    return FC_OK;
}

fc_status fc_guidance_plan(const fc_guidance *guidance, fc_plan *plan)
{
    const fc_pilot *pilot = (const fc_pilot *)(const void *)guidance;
    const fc_status status = check_call(guidance, plan);
    if ((status == FC_OK) && pilot->plan_holds) {
        *plan = pilot->plan;
        plan->given_up = pilot->given_up;
    } else if (status == FC_OK) {
        *plan = (fc_plan){.outcome = FC_NO_PLAN_YET};
    } else {
        /* the caller's plan is left alone */
    }
    return status;
}
