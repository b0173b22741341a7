/* A bench for guidance's decisions. It defines the targeter's calls, which therefore give the
 * answers that a test scripts and keep what they were asked. Closed loop on the real targeter is
 * tested from Python. */
#ifndef TESTS_SCRIPTED_FLIGHT_H
#define TESTS_SCRIPTED_FLIGHT_H

#include "check.h"
#include "flightcode/guidance.h"
#include "flightcode/propagate.h"
#include "math/vector.h"

#define MAIN 0
#define AUXILIARY 1
#define MASS_KG 20000.0
#define ENTRY_S (100.0 * FC_HOUR)
#define MOON_MU 4902.8
#define EARTH_MU 398600.4
#define ORBIT_KM 1837.4

/* An answer. One that is all zero is a plan of 100 m/s burns that keep their times. */
typedef struct {
    fc_status status;
    bool fails;
    uint32_t given_up;
    double dv_km_s; /* of each burn */
    double entry_s;
    double lowest_km;
} answer;

typedef struct {
    fc_problem problem;
    fc_settings settings;
    bool warm;
    fc_burn first_guess; /* the previous plan's first burn */
} question;

static answer answers[FC_MAX_SOLVES];
static question asked[FC_MAX_SOLVES];
static int asked_count, solve_steps;
static fc_plan scripted_plan;

static fc_table table;
static fc_workspace workspace;
static fc_guidance guidance;
static fc_mission mission;
static fc_report report;
static fc_decision decision;
static fc_state truth;

fc_settings fc_default_settings(void)
{
    return (fc_settings){.trim = true, .step_limit = 100};
}

/* A new burn is 10 h after the one before it. */
static double scripted_time_s(const fc_problem *problem, const fc_plan *previous, int32_t index)
{
    const fc_burn_request *request = &problem->burns[index];
    double time_s = (index == 0) ? (problem->state.time_s + FC_HOUR)
                                 : (scripted_plan.flight.burns[index - 1].ignition.time_s + 36e3);
    for (int32_t i = 0; (previous != NULL) && (i < previous->flight.burn_count); i++) {
        if (previous->flight.burns[i].id == request->id) {
            time_s = previous->flight.burns[i].ignition.time_s;
        }
    }
    return request->time_s.set ? request->time_s.value
                               : fc_max(time_s, problem->limits.earliest_ignition_s.value);
}

fc_status fc_begin_replan(fc_workspace *space, const fc_table *sky, const fc_problem *problem,
                          const fc_settings *settings, const fc_plan *previous)
{
    const answer *given = &answers[asked_count];
    CHECK((space == &workspace) && (sky == &table));
    asked[asked_count] = (question){*problem, *settings, previous != NULL, {0}};
    if (previous != NULL) {
        asked[asked_count].first_guess = previous->flight.burns[0];
    }
    asked_count++;
    solve_steps = 0;
    scripted_plan = (fc_plan){.outcome = FC_INFEASIBLE, .blocker.kind = FC_MISS_PROPELLANT};
    if (!given->fails) {
        fc_flight *flight = &scripted_plan.flight;
        const double dv_km_s = (given->dv_km_s > 0.0) ? given->dv_km_s : 0.1;
        scripted_plan = (fc_plan){.outcome = (given->given_up != 0u) ? FC_FALLBACK : FC_CONVERGED,
                                  .given_up = given->given_up,
                                  .effort = {.level_two_iterations = 2, .warm = previous != NULL}};
        flight->burn_count = problem->burn_count;
        flight->total_dv_km_s = dv_km_s * (double)problem->burn_count;
        flight->end.time_s = (given->entry_s > 0.0) ? given->entry_s : ENTRY_S;
        flight->lowest_lunar_altitude_km = (fc_optional){given->lowest_km > 0.0, given->lowest_km};
        for (int32_t i = 0; i < problem->burn_count; i++) {
            const fc_burn_request *request = &problem->burns[i];
            const double duration_s =
                request->finite ? (dv_km_s * 1e3 * MASS_KG / request->engine.thrust_n) : 0.0;
            flight->burns[i] = (fc_burn){.id = request->id,
                                         .ignition.time_s = scripted_time_s(problem, previous, i),
                                         .delta_v_km_s = {0.0, 0.0, dv_km_s},
                                         .duration_s = duration_s,
                                         .direction = {0.0, 0.0, 1.0},
                                         .throttle = 1.0};
        }
    }
    return given->status;
}

fc_status fc_begin(fc_workspace *space, const fc_table *sky, const fc_problem *problem,
                   const fc_settings *settings)
{
    return fc_begin_replan(space, sky, problem, settings, NULL);
}

fc_status fc_step(fc_workspace *space, fc_progress *progress)
{
    solve_steps++;
    *progress = (fc_progress){(solve_steps < 3) ? FC_CORRECTING : FC_DONE, false};
    return (space == &workspace) ? FC_OK : FC_NOT_BEGUN;
}

fc_status fc_get_plan(const fc_workspace *space, fc_plan *plan)
{
    *plan = scripted_plan;
    return (space == &workspace) ? FC_OK : FC_NOT_BEGUN;
}

static inline void script_all(answer each)
{
    for (int i = 0; i < FC_MAX_SOLVES; i++) {
        answers[i] = each;
    }
}

static inline fc_range exactly(double value)
{
    return (fc_range){true, value, value};
}

static inline fc_state circling(double radius_km)
{
    return (fc_state){0.0, FC_MOON, {radius_km, 0.0, 0.0}, {0.0, sqrt(MOON_MU / radius_km), 0.0}};
}

/* Three burns from a high orbit, in a sky that stands still. Gates are open, since the truth of
 * most tests only coasts. */
static inline void set_mission(void)
{
    table.end_s = 200.0 * FC_HOUR;
    table.segment_s = table.end_s;
    table.segment_count = 1;
    table.mu_km3_s2[FC_EARTH] = EARTH_MU;
    table.mu_km3_s2[FC_MOON] = MOON_MU;
    table.segments[0].moon[0][2] = 2e6;
    table.segments[0].sun[0][1] = 1.5e8;
    mission = (fc_mission){.problem = {.state = circling(20000.0),
                                       .mass_kg = MASS_KG,
                                       .burn_count = 3,
                                       .limits = {.total_dv_km_s = {true, 1.0},
                                                  .propellant_kg = {true, 8000.0},
                                                  .latest_entry_s = {true, 110.0 * FC_HOUR},
                                                  .lunar_altitude_km = 80.0}},
                           .engine_count = 2,
                           .engines = {{30000.0, 320.0, 1.0}, {4000.0, 300.0, 1.0}},
                           .rules = fc_default_guidance_rules()};
    fc_range *target = mission.problem.entry.target;
    target[FC_ENTRY_RADIUS] = exactly(6500.0);
    target[FC_ENTRY_FLIGHT_PATH_ANGLE] = exactly(-6.0 * FC_DEGREE);
    target[FC_ENTRY_LONGITUDE] = exactly(1.0);
    target[FC_ENTRY_AZIMUTH] = exactly(0.5);
    mission.rules.gate_km = 1e9;
    mission.rules.gate_km_s = 1e3;
    script_all((answer){0});
}

static inline void add_tcm(fc_tcm_anchor anchor, int32_t burn, double offset_h)
{
    mission.tcms[mission.tcm_count] = (fc_tcm){anchor, burn, offset_h * FC_HOUR, AUXILIARY};
    mission.tcm_count++;
}

static inline fc_status start_with(const fc_plan *stored)
{
    asked_count = 0;
    truth = mission.problem.state;
    report = (fc_report){.navigation = truth, .mass_kg = MASS_KG, .propellant_kg = 8000.0};
    return fc_guidance_start(&guidance, &workspace, &table, &mission, stored);
}

static inline void move_truth(const fc_thrust *thrust, double time_s)
{
    fc_propagation how = {.method = FC_NYSTROM_86, .tolerance = 1e-9};
    fc_propagation_result result;
    if (thrust != NULL) {
        how.thrust = *thrust;
    }
    CHECK(fc_propagate(&table, &how, &truth, time_s, &result) == FC_OK);
    truth = result.end;
    report.navigation = truth;
}

/* Decides on the report as it stands, then clears the script and the news of a burn. */
static inline void decide(void)
{
    bool done = false;
    asked_count = 0;
    CHECK(fc_guidance_report(&guidance, &report) == FC_OK);
    CHECK((fc_guidance_run(&guidance, 10000, &done) == FC_OK) && done);
    CHECK(fc_guidance_decision(&guidance, &decision) == FC_OK);
    report.sensed_dv_km_s = 0.0;
    report.burn_duration_s = 0.0;
    script_all((answer){0});
}

static inline void start_and_decide(void)
{
    CHECK(start_with(NULL) == FC_OK);
    decide();
}

static inline void wake(void)
{
    CHECK(decision.action == FC_COAST);
    move_truth(NULL, decision.wake_s);
    decide();
}

/* Reports a share of the ordered burn, made at a share of the rated thrust. */
static inline void sense_burn(double made, double thrust_share)
{
    const fc_command *command = &decision.command;
    CHECK(decision.action == FC_FIRE);
    report.sensed_dv_km_s = made * command->dv_km_s;
    if (command->engine != FC_IMPULSE) {
        const fc_engine *engine = &mission.engines[command->engine];
        const double exhaust_m_s = engine->isp_s * 9.80665;
        report.burn_duration_s = -MASS_KG * expm1(-1e3 * report.sensed_dv_km_s / exhaust_m_s) *
                                 exhaust_m_s / (thrust_share * engine->thrust_n);
    }
    move_truth(NULL, command->ignition_s + report.burn_duration_s);
}

static inline void burn(void)
{
    sense_burn(1.0, 1.0);
    decide();
}

static inline void fly_burns(int count)
{
    for (int i = 0; i < count; i++) {
        wake();
        burn();
    }
}

#endif
