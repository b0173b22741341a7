/* The calls, missions and reports that guidance refuses. */
#include "bench.h"

static void refuses_null_arguments(void)
{
    const fc_report report = {0};
    uint8_t byte = 0u;
    size_t size;
    bool done;
    set_mission();
    CHECK(fc_guidance_start(NULL, &workspace, &table, &mission, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_start(&guidance, NULL, &table, &mission, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_start(&guidance, &workspace, NULL, &mission, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_start(&guidance, &workspace, &table, NULL, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_report(NULL, &report) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_report(&guidance, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_step(NULL, &done) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_run(&guidance, 1, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_decision(&guidance, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_plan(&guidance, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_save(&guidance, NULL, 1u, &size) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_save(&guidance, &byte, 1u, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_restore(NULL, &workspace, &table, &byte, 1u) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_restore(&guidance, NULL, &table, &byte, 1u) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_restore(&guidance, &workspace, NULL, &byte, 1u) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_restore(&guidance, &workspace, &table, NULL, 1u) == FC_NULL_ARGUMENT);
}

static void check_not_begun(void)
{
    const fc_report report = true_report();
    uint8_t byte;
    size_t size;
    bool done;
    CHECK(fc_guidance_report(&guidance, &report) == FC_NOT_BEGUN);
    CHECK(fc_guidance_step(&guidance, &done) == FC_NOT_BEGUN);
    CHECK(fc_guidance_decision(&guidance, &decision) == FC_NOT_BEGUN);
    CHECK(fc_guidance_plan(&guidance, &plan) == FC_NOT_BEGUN);
    CHECK(fc_guidance_save(&guidance, &byte, 1u, &size) == FC_NOT_BEGUN);
}

static void refuses_calls_out_of_order(void)
{
    bool done = true;
    set_mission();
    memset(&guidance, 0, sizeof guidance);
    check_not_begun();
    memset(&guidance, 0xA5, sizeof guidance);
    check_not_begun();

    CHECK(start_with(NULL) == FC_OK);
    CHECK(fc_guidance_step(&guidance, &done) == FC_NOT_BEGUN);
    CHECK((fc_guidance_plan(&guidance, &plan) == FC_OK) && (plan.outcome == FC_NO_PLAN_YET));
    send_report();
    CHECK((fc_guidance_run(&guidance, 0, &done) == FC_OK) && !done);
    CHECK((fc_guidance_step(&guidance, &done) == FC_OK) && !done);
    CHECK(fc_guidance_decision(&guidance, &decision) == FC_NOT_BEGUN);
    finish_decision();
    const int32_t steps = decision.steps;
    CHECK((fc_guidance_step(&guidance, &done) == FC_OK) && done);
    CHECK((fc_guidance_decision(&guidance, &decision) == FC_OK) && (decision.steps == steps));

    mission.engine_count = -1; /* a refused start ends the mission before it */
    CHECK(start_with(NULL) == FC_BAD_VEHICLE);
    check_not_begun();
}

#define REFUSES_MISSION(change, status)                                                            \
    do {                                                                                           \
        set_three_burn_mission();                                                                  \
        add_tcm(FC_FROM_BURN, 0, 1.0);                                                             \
        mission.change;                                                                            \
        CHECK(start_with(NULL) == (status));                                                       \
    } while (0)

static void refuses_bad_missions(void)
{
    REFUSES_MISSION(engine_count = FC_MAX_ENGINES + 1, FC_BAD_VEHICLE);
    REFUSES_MISSION(engines[1].thrust_n = 0.0, FC_BAD_VEHICLE);
    REFUSES_MISSION(engines[1].isp_s = 1e200, FC_BAD_VEHICLE);
    REFUSES_MISSION(engines[1].min_throttle = NAN, FC_BAD_VEHICLE);
    REFUSES_MISSION(engines[1].min_throttle = 1.5, FC_BAD_VEHICLE);
    REFUSES_MISSION(problem.mass_kg = 0.0, FC_BAD_VEHICLE);
    REFUSES_MISSION(problem.burn_count = FC_MAX_BURNS + 1, FC_BAD_BURNS);
    REFUSES_MISSION(burn_engines[1] = 2, FC_BAD_BURNS);
    REFUSES_MISSION(burn_engines[1] = -2, FC_BAD_BURNS);
    REFUSES_MISSION(tcm_count = FC_MAX_TCMS + 1, FC_BAD_BURNS);
    REFUSES_MISSION(tcms[0].anchor = (fc_tcm_anchor)9, FC_BAD_BURNS);
    REFUSES_MISSION(tcms[0].burn = 3, FC_BAD_BURNS);
    REFUSES_MISSION(tcms[0].engine = 2, FC_BAD_BURNS);
    REFUSES_MISSION(tcms[0].offset_s = NAN, FC_BAD_BURNS);
    REFUSES_MISSION(rules.lead_s = 60.0, FC_BAD_SETTINGS);
    REFUSES_MISSION(rules.least_tcm_km_s = -1.0, FC_BAD_SETTINGS);
    REFUSES_MISSION(rules.floor_margin_km = 1e200, FC_BAD_SETTINGS);
    REFUSES_MISSION(rules.step_limit = 0, FC_BAD_SETTINGS);
    REFUSES_MISSION(rules.silence_s = -1.0, FC_BAD_SETTINGS);
    REFUSES_MISSION(rules.step_s = NAN, FC_BAD_SETTINGS);
    REFUSES_MISSION(rules.navigation_km = -1.0, FC_BAD_SETTINGS);
    REFUSES_MISSION(rules.navigation_km_s = INFINITY, FC_BAD_SETTINGS);
    REFUSES_MISSION(problem.state.position_km.x = NAN, FC_BAD_STATE);
    REFUSES_MISSION(problem.state.time_s = -1.0, FC_OUTSIDE_TABLE);
    REFUSES_MISSION(problem.entry.target[FC_ENTRY_ALTITUDE].set = false, FC_BAD_ENTRY);
    REFUSES_MISSION(problem.limits.burn_spacing_s = -1.0, FC_BAD_LIMITS);
}

#define REFUSES_REPORT(change, status)                                                             \
    do {                                                                                           \
        fc_report bad = true_report();                                                             \
        bad.change;                                                                                \
        CHECK(fc_guidance_report(&guidance, &bad) == (status));                                    \
    } while (0)

static void refuses_bad_reports_and_stays_as_it_was(void)
{
    static fc_guidance before;
    set_mission();
    start();
    wake();
    memcpy(&before, &guidance, sizeof before);
    REFUSES_REPORT(navigation.time_s = 0.0, FC_OUTSIDE_TABLE);
    REFUSES_REPORT(navigation.time_s = 1e9, FC_OUTSIDE_TABLE);
    REFUSES_REPORT(navigation.time_s = NAN, FC_OUTSIDE_TABLE);
    REFUSES_REPORT(propellant_kg = -1.0, FC_BAD_VEHICLE);
    REFUSES_REPORT(propellant_kg = MASS_KG, FC_BAD_VEHICLE);
    REFUSES_REPORT(mass_kg = NAN, FC_BAD_VEHICLE);
    REFUSES_REPORT(sensed_dv_km_s = -1.0, FC_BAD_VEHICLE);
    REFUSES_REPORT(burn_duration_s = -1.0, FC_BAD_VEHICLE);
    CHECK(memcmp(&before, &guidance, sizeof before) == 0);
}

int main(void)
{
    RUN(refuses_null_arguments);
    RUN(refuses_calls_out_of_order);
    RUN(refuses_bad_missions);
    RUN(refuses_bad_reports_and_stays_as_it_was);
    return checks_report();
}
