/* Guidance with no fault: its calls, its margins and its schedule. */
#include "scripted_flight.h"

static void refuses_wrong_calls(void)
{
    static fc_guidance unstarted;
    static fc_plan plan;
    bool done = true;
    set_mission();
    CHECK(fc_guidance_start(NULL, &workspace, &table, &mission, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_start(&guidance, NULL, &table, &mission, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_start(&guidance, &workspace, NULL, &mission, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_start(&guidance, &workspace, &table, NULL, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_report(NULL, &report) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_report(&unstarted, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_report(&unstarted, &report) == FC_NOT_BEGUN);
    CHECK(fc_guidance_step(&unstarted, &done) == FC_NOT_BEGUN);
    CHECK(fc_guidance_decision(&unstarted, &decision) == FC_NOT_BEGUN);
    CHECK(fc_guidance_plan(&unstarted, &plan) == FC_NOT_BEGUN);

    answers[0].status = FC_BAD_ENTRY;
    CHECK(start_with(NULL) == FC_BAD_ENTRY);
    CHECK(fc_guidance_report(&guidance, &report) == FC_NOT_BEGUN);

    set_mission();
    CHECK(start_with(NULL) == FC_OK);
    CHECK(fc_guidance_step(&guidance, &done) == FC_NOT_BEGUN);
    CHECK((fc_guidance_plan(&guidance, &plan) == FC_OK) && (plan.outcome == FC_NO_PLAN_YET));
    CHECK(fc_guidance_report(&guidance, &report) == FC_OK);
    CHECK((fc_guidance_step(&guidance, &done) == FC_OK) && !done);
    CHECK(fc_guidance_decision(&guidance, &decision) == FC_NOT_BEGUN);
    decide(); /* a new report takes the place of the one in hand */
    CHECK((decision.action == FC_COAST) && (decision.solve_count == 1));
    CHECK((fc_guidance_step(&guidance, &done) == FC_OK) && done && (asked_count == 1));
}

#define REFUSES_MISSION(change, status)                                                            \
    do {                                                                                           \
        set_mission();                                                                             \
        add_tcm(FC_FROM_BURN, 0, 1.0);                                                             \
        mission.change;                                                                            \
        CHECK(start_with(NULL) == (status));                                                       \
    } while (0)

static void refuses_bad_missions(void)
{
    const double not_a_number = sqrt(-1.0);
    REFUSES_MISSION(engine_count = FC_MAX_ENGINES + 1, FC_BAD_VEHICLE);
    REFUSES_MISSION(engine_count = -1, FC_BAD_VEHICLE);
    REFUSES_MISSION(engines[1].thrust_n = 0.0, FC_BAD_VEHICLE);
    REFUSES_MISSION(engines[1].isp_s = 1e200, FC_BAD_VEHICLE);
    REFUSES_MISSION(engines[1].min_throttle = not_a_number, FC_BAD_VEHICLE);
    REFUSES_MISSION(engines[1].min_throttle = 1.5, FC_BAD_VEHICLE);
    REFUSES_MISSION(problem.burn_count = FC_MAX_BURNS + 1, FC_BAD_BURNS);
    REFUSES_MISSION(burn_engines[1] = 2, FC_BAD_BURNS);
    REFUSES_MISSION(burn_engines[1] = -2, FC_BAD_BURNS);
    REFUSES_MISSION(tcm_count = FC_MAX_TCMS + 1, FC_BAD_BURNS);
    REFUSES_MISSION(tcms[0].anchor = (fc_tcm_anchor)9, FC_BAD_BURNS);
    REFUSES_MISSION(tcms[0].burn = 3, FC_BAD_BURNS);
    REFUSES_MISSION(tcms[0].engine = 2, FC_BAD_BURNS);
    REFUSES_MISSION(tcms[0].offset_s = not_a_number, FC_BAD_BURNS);
    REFUSES_MISSION(rules.lead_s = 60.0, FC_BAD_SETTINGS);
    REFUSES_MISSION(rules.least_tcm_km_s = -1.0, FC_BAD_SETTINGS);
    REFUSES_MISSION(rules.floor_margin_km = 1e200, FC_BAD_SETTINGS);
}

#define REFUSES_REPORT(change, status)                                                             \
    do {                                                                                           \
        fc_report bad = report;                                                                    \
        bad.change;                                                                                \
        CHECK(fc_guidance_report(&guidance, &bad) == (status));                                    \
    } while (0)

static void refuses_bad_reports_and_stays_as_it_was(void)
{
    set_mission();
    start_and_decide();
    wake();
    REFUSES_REPORT(navigation.time_s = 0.0, FC_OUTSIDE_TABLE);
    REFUSES_REPORT(navigation.time_s = 1e9, FC_OUTSIDE_TABLE);
    REFUSES_REPORT(propellant_kg = -1.0, FC_BAD_VEHICLE);
    REFUSES_REPORT(propellant_kg = MASS_KG, FC_BAD_VEHICLE);
    REFUSES_REPORT(sensed_dv_km_s = -1.0, FC_BAD_VEHICLE);
    REFUSES_REPORT(burn_duration_s = -1.0, FC_BAD_VEHICLE);
    burn();
    CHECK((decision.notes == 0u) && (asked[0].problem.burn_count == 2));
}

static void keeps_margins_in_the_first_plan_only(void)
{
    const fc_limits *limits = &asked[0].problem.limits;
    set_mission();
    start_and_decide();
    CHECK(!asked[0].warm && asked[0].settings.trim);
    CHECK_NEAR(limits->total_dv_km_s.value, 0.97, 1e-12);
    CHECK_NEAR(limits->latest_entry_s.value, 109.5 * FC_HOUR, 1e-6);
    CHECK_NEAR(limits->lunar_altitude_km, 80.0 + mission.rules.floor_margin_km, 0.0);
    CHECK_NEAR(limits->propellant_kg.value, 8000.0 - (12000.0 * 30.0 / (300.0 * 9.80665)), 1e-6);
    CHECK_NEAR(decision.wake_s, FC_HOUR - 600.0, 0.0);
    wake();
    CHECK(asked[0].warm && !asked[0].settings.trim);
    CHECK_NEAR(limits->total_dv_km_s.value, 1.0, 0.0);
    CHECK_NEAR(limits->earliest_ignition_s.value, FC_HOUR - 540.0, 0.0);
    CHECK((decision.command.id == 0) && (decision.command.engine == MAIN));
    CHECK(decision.command.timeout_s > decision.command.duration_s);
    CHECK(decision.solves[0].adopted && (decision.solves[0].iterations == 2));
    burn();
    CHECK_NEAR(limits->total_dv_km_s.value, 0.9, 1e-12);
    CHECK(asked[0].problem.burns[0].id == 1);
    fly_burns(2);
    CHECK((decision.action == FC_COAST_TO_ENTRY) && (decision.solve_count == 0));
}

static void asks_no_floor_above_a_perilune_at_hand(void)
{
    const fc_limits *limits = &asked[0].problem.limits;
    set_mission();
    mission.problem.state = circling(ORBIT_KM);
    mission.problem.limits.lunar_altitude_km = 99.0;
    answers[0].lowest_km = 98.0;
    start_and_decide();
    CHECK_NEAR(limits->lunar_altitude_km, 97.0, 1e-6);
    CHECK(decision.notes == FC_LOWERED_FLOOR);

    /* On the way out, the perilune is behind. */
    mission.problem.state.velocity_km_s = fc_vec(2.5, 0.5, 0.0);
    answers[0].lowest_km = 100.0;
    start_and_decide();
    CHECK_NEAR(limits->lunar_altitude_km, 97.0, 1e-6);
    CHECK(decision.notes == 0u);
    mission.problem.limits.lunar_altitude_km = 80.0;
    start_and_decide();
    CHECK_NEAR(limits->lunar_altitude_km, 80.0, 0.0);

    mission.problem.state.velocity_km_s.x = -2.5;
    start_and_decide();
    CHECK_NEAR(limits->lunar_altitude_km, 15.0, 0.0);

    /* Falling to a perilune of 50 km, the last burn first tries to keep the floor. */
    const double speed_km_s = sqrt(2.0 * MOON_MU / 1e4);
    const double across_km_s = sqrt(2.0 * MOON_MU * 1787.4) / 1e4;
    const double down_km_s = sqrt((speed_km_s * speed_km_s) - (across_km_s * across_km_s));
    mission.problem.state =
        (fc_state){0.0, FC_MOON, {1e4, 0.0, 0.0}, {-down_km_s, across_km_s, 0.0}};
    mission.problem.burn_count = 1;
    start_and_decide();
    answers[0].fails = true;
    wake();
    CHECK_NEAR(limits->lunar_altitude_km, 80.0, 0.0);
    CHECK_NEAR(asked[1].problem.limits.lunar_altitude_km, 47.0, 0.1);

    answers[0].lowest_km = 40.0;
    start_and_decide();
    answers[0].lowest_km = 90.0;
    wake();
    CHECK_NEAR(limits->lunar_altitude_km, 37.0, 0.0);
}

static void flies_impulses_at_set_times(void)
{
    set_mission();
    mission.engine_count = 0;
    mission.problem.burn_count = 1;
    mission.burn_engines[0] = FC_IMPULSE;
    mission.problem.burns[0].time_s = (fc_optional){true, 0.0};
    mission.problem.limits.total_dv_km_s.set = false;
    mission.problem.limits.latest_entry_s.set = false;
    mission.problem.entry.target[FC_ENTRY_TIME] = exactly(ENTRY_S);
    mission.rules.gate_km = 1.0;
    mission.rules.gate_km_s = 1e-3;
    start_and_decide();
    CHECK_NEAR(asked[0].problem.limits.earliest_ignition_s.value, 0.0, 0.0);
    CHECK(!asked[0].problem.burns[0].finite && (decision.command.engine == FC_IMPULSE));
    CHECK_NEAR(decision.command.direction.z, 1.0, 1e-15);
    truth.velocity_km_s.z += 0.1;
    burn();
    CHECK((decision.action == FC_COAST_TO_ENTRY) && (decision.notes == 0u));
}

static void flies_tcms_by_their_anchors(void)
{
    const double hours[] = {0.2 + 0.1, 3.0, 20.0, 29.0, 95.0};
    const int32_t order[] = {4, 1, 5, 2, 0};
    set_mission();
    mission.problem.limits.earliest_ignition_s = (fc_optional){true, 0.3 * FC_HOUR};
    add_tcm(FC_FROM_ENTRY, 0, -5.0);
    add_tcm(FC_FROM_BURN, 0, 2.0);
    add_tcm(FC_FROM_LAST_BURN, 0, 8.0);
    add_tcm(FC_FROM_BURN, 1, -0.1); /* too close to its burn */
    add_tcm(FC_FROM_EPOCH, 0, 0.2);
    add_tcm(FC_FROM_LAST_BURN, 0, -1.0);
    mission.problem.limits.total_dv_km_s.set = false;
    start_and_decide();
    int flown = 0;
    for (int i = 0; (i < 30) && (decision.action != FC_COAST_TO_ENTRY); i++) {
        if (decision.action == FC_COAST) {
            wake();
            continue;
        }
        if ((decision.command.id >= FC_FIRST_TCM_ID) && (flown < 5)) {
            CHECK(decision.command.id == (FC_FIRST_TCM_ID + order[flown]));
            CHECK(decision.command.engine == AUXILIARY);
            CHECK_NEAR(decision.command.ignition_s, hours[flown] * FC_HOUR, 1e-6);
            flown++;
        }
        burn();
    }
    CHECK((flown == 5) && (decision.action == FC_COAST_TO_ENTRY));
}

static void keeps_tcms_out_of_windows(void)
{
    set_mission();
    mission.problem.burn_count = 1;
    add_tcm(FC_FROM_EPOCH, 0, 10.0);
    fc_limits *limits = &mission.problem.limits;
    limits->window_count = 3;
    limits->no_burn_windows[0] = (fc_window){11.0 * FC_HOUR, 12.0 * FC_HOUR};
    limits->no_burn_windows[1] = (fc_window){10.1 * FC_HOUR, 11.0 * FC_HOUR};
    limits->no_burn_windows[2] = (fc_window){2.0 * FC_HOUR, 3.0 * FC_HOUR};
    start_and_decide();
    fly_burns(1);
    wake();
    CHECK_NEAR(decision.command.ignition_s, (12.0 * FC_HOUR) + 1.0, 0.0);
}

static void skips_a_tcm_that_the_problem_has_no_room_for(void)
{
    set_mission();
    mission.problem.burn_count = FC_MAX_BURNS;
    add_tcm(FC_FROM_BURN, 0, 1.0);
    add_tcm(FC_FROM_EPOCH, 0, 0.4);
    start_and_decide();
    wake();
    CHECK((asked[0].problem.burn_count == FC_MAX_BURNS) && (decision.action == FC_COAST));
    wake();
    CHECK(decision.command.id == 0);
}

static void reach_first_tcm(void)
{
    mission.problem.burn_count = 1;
    add_tcm(FC_FROM_LAST_BURN, 0, 1.0);
    add_tcm(FC_FROM_LAST_BURN, 0, 2.0);
    start_and_decide();
    fly_burns(1);
}

static void widens_the_site_for_a_tcm_that_needs_it(void)
{
    fc_range *target = mission.problem.entry.target;
    set_mission();
    reach_first_tcm();
    answers[0].dv_km_s = 0.05;
    answers[1].dv_km_s = 0.02;
    wake();
    CHECK((decision.solve_count == 2) && !decision.solves[0].adopted);
    CHECK_NEAR(decision.command.dv_km_s, 0.02, 1e-15);
    CHECK_NEAR(asked[1].problem.entry.target[FC_ENTRY_AZIMUTH].high, 0.5 + (0.1 * FC_DEGREE),
               1e-12);
    CHECK_NEAR(asked[1].problem.entry.target[FC_ENTRY_FLIGHT_PATH_ANGLE].high, -6.0 * FC_DEGREE,
               0.0);

    /* One burn at a set time cannot meet five exact targets. */
    set_mission();
    target[FC_ENTRY_TIME] = exactly(ENTRY_S);
    target[FC_ENTRY_SPEED] = exactly(11.0);
    target[FC_ENTRY_GEODETIC_LATITUDE] = (fc_range){true, 0.0, 0.2};
    reach_first_tcm();
    wake();
    CHECK(decision.solve_count == 1);
    CHECK_NEAR(asked[0].problem.entry.target[FC_ENTRY_TIME].high, ENTRY_S + 24.0, 0.1);
    CHECK_NEAR(asked[0].problem.entry.target[FC_ENTRY_SPEED].low, 10.999, 1e-12);
    CHECK_NEAR(asked[0].problem.entry.target[FC_ENTRY_GEODETIC_LATITUDE].high, 0.2, 0.0);
}

/* Falling from 100,000 km on the conic that enters at this angle. */
static fc_state falling(double angle_deg)
{
    const double momentum = 6500.0 * 11.0 * cos(angle_deg * FC_DEGREE);
    const double speed_squared = 121.0 + (2.0 * EARTH_MU * ((1.0 / 1e5) - (1.0 / 6500.0)));
    const double across = momentum / 1e5;
    const double down = sqrt(speed_squared - (across * across));
    return (fc_state){0.0, FC_EARTH, {1e5, 0.0, 0.0}, {-down, across, 0.0}};
}

static void weigh_last_burn(fc_state state)
{
    set_mission();
    mission.problem.state = state;
    mission.problem.burn_count = 1;
    mission.problem.burns[0].time_s = (fc_optional){true, 100.0};
    answers[0] = (answer){.dv_km_s = 5e-5, .entry_s = 10.0 * FC_HOUR};
    start_and_decide();
}

static void skips_small_burns_unless_the_corridor_needs_them(void)
{
    set_mission();
    reach_first_tcm();
    answers[0].dv_km_s = 5e-5;
    wake();
    CHECK((decision.notes == FC_SKIPPED_TCM) && (decision.command.id == FC_FIRST_TCM_ID));
    answers[0].dv_km_s = 5e-5;
    wake(); /* the last, and the coast never enters */
    CHECK((decision.action == FC_FIRE) && (decision.command.id == (FC_FIRST_TCM_ID + 1)));

    weigh_last_burn(falling(-6.01));
    CHECK((decision.action == FC_COAST_TO_ENTRY) && (decision.notes == FC_SKIPPED_TCM));
    weigh_last_burn(falling(-6.05));
    CHECK(decision.action == FC_FIRE);
    weigh_last_burn((fc_state){0.0, FC_MOON, {3000.0, 0.0, 0.0}, {0.0, 0.1, 0.0}});
    CHECK(decision.action == FC_FIRE);
}

static void starts_from_a_stored_plan(void)
{
    static fc_plan stored, bad;
    set_mission();
    mission.problem.burn_count = 1;
    add_tcm(FC_FROM_EPOCH, 0, 0.1);
    add_tcm(FC_FROM_BURN, 0, 5.0);
    answers[0].given_up = FC_GIVE_UP_AZIMUTH;
    start_and_decide();
    CHECK(fc_guidance_plan(&guidance, &stored) == FC_OK);
    CHECK((stored.flight.burn_count == 2) && (stored.flight.burns[1].id == FC_FIRST_ADDED_ID));
    CHECK(start_with(&stored) == FC_OK);
    move_truth(NULL, 0.2 * FC_HOUR);
    decide();
    CHECK(asked[0].warm && !asked[0].settings.trim && (asked[0].problem.burn_count == 2));
    CHECK(decision.notes == 0u);
    fly_burns(1);
    CHECK_NEAR(decision.wake_s, (6.0 * FC_HOUR) - 600.0, 0.0);

    CHECK(start_with(&stored) == FC_OK);
    move_truth(NULL, 3.0 * FC_HOUR);
    decide();
    CHECK(asked[0].warm && asked[0].settings.trim && (decision.notes == FC_SAW_STALE_PLAN));

    for (int flaw = 0; flaw < 6; flaw++) {
        bad = stored;
        bad.outcome = (flaw == 0) ? FC_INFEASIBLE : FC_FALLBACK;
        bad.flight.burn_count = (flaw == 1) ? 0 : ((flaw == 2) ? 99 : 2);
        bad.flight.burns[0].id = (flaw == 3) ? 7 : 0;
        bad.flight.end.time_s *= (flaw == 4) ? 1e200 : 1.0;
        bad.flight.burns[1].ignition.time_s *= (flaw == 5) ? -1e200 : 1.0;
        CHECK(start_with(&bad) == FC_BAD_PLAN);
    }
}

int main(void)
{
    refuses_wrong_calls();
    refuses_bad_missions();
    refuses_bad_reports_and_stays_as_it_was();
    keeps_margins_in_the_first_plan_only();
    asks_no_floor_above_a_perilune_at_hand();
    flies_impulses_at_set_times();
    flies_tcms_by_their_anchors();
    keeps_tcms_out_of_windows();
    skips_a_tcm_that_the_problem_has_no_room_for();
    widens_the_site_for_a_tcm_that_needs_it();
    skips_small_burns_unless_the_corridor_needs_them();
    starts_from_a_stored_plan();
    return checks_report();
}
