/* Guidance after a fault: engines, the ladder of what is given up, and navigation. */
#include "scripted_flight.h"

#define ALL_GIVEN_UP 15u

static void reach_first_ignition(int32_t burn_count)
{
    mission.problem.burn_count = burn_count;
    start_and_decide();
    wake();
}

static void finishes_a_burn_on_the_other_engine(void)
{
    static fc_plan plan;
    const fc_problem *problem = &asked[0].problem;
    set_mission();
    mission.problem.burns[0].max_dv_km_s = (fc_optional){true, 0.5};
    mission.problem.burns[0].time_s = (fc_optional){true, FC_HOUR};
    reach_first_ignition(3);
    sense_burn(0.25, 1.0);
    report.lost_engines = 1u << MAIN;
    CHECK(fc_guidance_report(&guidance, &report) == FC_OK);
    CHECK((fc_guidance_plan(&guidance, &plan) == FC_OK) && (plan.outcome == FC_NO_PLAN_YET));

    reach_first_ignition(3);
    sense_burn(0.25, 1.0);
    report.lost_engines = 1u << MAIN;
    answers[0].dv_km_s = 0.09;
    decide();
    CHECK(decision.notes == (FC_SAW_ENGINE_LOST | FC_SAW_SHORT_BURN));
    CHECK((problem->burn_count == 3) && !problem->burns[0].time_s.set);
    CHECK_NEAR(problem->burns[0].max_dv_km_s.value, 0.475, 1e-12);
    CHECK_NEAR(problem->burns[2].engine.thrust_n, 4000.0, 0.0);
    CHECK_NEAR(asked[0].first_guess.delta_v_km_s.z, 0.075, 1e-12);
    CHECK(asked[0].settings.may_give_up == ALL_GIVEN_UP);
    CHECK((decision.command.id == 0) && (decision.command.engine == AUXILIARY));
    CHECK_NEAR(decision.command.ignition_s, truth.time_s + 60.0, 1e-9);

    sense_burn(0.5, 1.0);
    report.lost_engines = ~0u;
    decide();
    CHECK((decision.action == FC_GIVE_UP) && (decision.solve_count == 0));
}

static void moves_tcms_off_a_lost_engine(void)
{
    set_mission();
    add_tcm(FC_FROM_LAST_BURN, 0, 1.0);
    add_tcm(FC_FROM_LAST_BURN, 0, 2.0);
    reach_first_ignition(1);
    report.lost_engines = 1u << AUXILIARY;
    burn();
    CHECK((decision.notes == FC_SAW_ENGINE_LOST) && (decision.solve_count == 0));
    wake();
    CHECK(decision.command.engine == MAIN);
    report.lost_engines = 3u;
    burn();
    CHECK(decision.action == FC_COAST_TO_ENTRY);
}

static void plans_on_the_thrust_that_it_sensed(void)
{
    set_mission();
    mission.burn_engines[2] = AUXILIARY;
    reach_first_ignition(3);
    sense_burn(1.0, 0.7);
    decide();
    CHECK((decision.notes == FC_SAW_LOW_THRUST) && asked[0].settings.trim);
    CHECK_NEAR(asked[0].problem.burns[0].engine.thrust_n, 21000.0, 1e-6);
    CHECK_NEAR(asked[0].problem.burns[1].engine.thrust_n, 4000.0, 0.0);

    /* Weaker than the auxiliaries, it gives way to them. */
    wake();
    sense_burn(0.1, 0.1);
    decide();
    CHECK(decision.command.engine == AUXILIARY);

    /* After the last burn, one must be added. */
    set_mission();
    reach_first_ignition(1);
    sense_burn(1.0, 0.7);
    answers[0].dv_km_s = 0.005;
    decide();
    CHECK(decision.notes == (FC_SAW_LOW_THRUST | FC_ADDED_BURN));
    wake();
    CHECK(decision.command.id == FC_FIRST_ADDED_ID);
    burn();
    CHECK(decision.action == FC_COAST_TO_ENTRY);
}

static void miss_burn(void)
{
    sense_burn(0.0, 1.0);
    decide();
}

static void tries_a_missed_burn_again_then_drops_the_engine(void)
{
    set_mission();
    reach_first_ignition(3);
    miss_burn();
    CHECK((decision.notes == FC_SAW_SHORT_BURN) && (decision.command.engine == MAIN));
    miss_burn();
    CHECK(((decision.notes & FC_SAW_ENGINE_LOST) != 0u) && (decision.command.engine == AUXILIARY));
    miss_burn();
    miss_burn(); /* the last engine is never dropped */
    CHECK((decision.action == FC_FIRE) && (decision.command.engine == AUXILIARY));

    set_mission();
    mission.burn_engines[0] = FC_IMPULSE;
    reach_first_ignition(1);
    miss_burn();
    miss_burn();
    CHECK((decision.notes == FC_SAW_SHORT_BURN) && (decision.command.engine == FC_IMPULSE));

    set_mission();
    add_tcm(FC_FROM_LAST_BURN, 0, 1.0);
    reach_first_ignition(1);
    burn();
    wake();
    miss_burn();
    CHECK((decision.command.id == FC_FIRST_TCM_ID) && !asked[0].settings.trim);
    sense_burn(1.0, 0.5);
    decide();
    CHECK((decision.notes == FC_SAW_LOW_THRUST) && (decision.action == FC_COAST_TO_ENTRY));
}

static void lose_main_engine_in_the_last_burn(void)
{
    set_mission();
    mission.problem.burns[0].max_dv_km_s = (fc_optional){true, 0.5};
    add_tcm(FC_FROM_ENTRY, 0, -5.0);
    reach_first_ignition(1);
    sense_burn(0.5, 1.0);
    report.lost_engines = 1u << MAIN;
}

static void adds_burns_before_it_gives_anything_up(void)
{
    lose_main_engine_in_the_last_burn();
    answers[0].given_up = FC_GIVE_UP_AZIMUTH | FC_GIVE_UP_SITE;
    answers[1].given_up = FC_GIVE_UP_AZIMUTH;
    decide();
    CHECK((decision.solve_count == 3) && decision.solves[2].adopted && !decision.solves[1].adopted);
    CHECK((decision.given_up == 0u) && ((decision.notes & FC_ADDED_BURN) != 0u));
    CHECK(asked[1].warm && !asked[2].warm);
    CHECK(asked[2].problem.burns[2].id == (FC_FIRST_ADDED_ID + 1));
    CHECK_NEAR(asked[2].problem.burns[2].engine.thrust_n, 4000.0, 0.0);
}

static void gives_no_id_twice_when_a_report_cuts_a_decision_short(void)
{
    bool done = false;
    lose_main_engine_in_the_last_burn();
    answers[0].fails = true;
    asked_count = 0;
    CHECK(fc_guidance_report(&guidance, &report) == FC_OK);
    while (!done && (asked_count < 3)) {
        CHECK(fc_guidance_step(&guidance, &done) == FC_OK);
    }
    CHECK(!done);
    decide();
    CHECK(asked[1].problem.burns[1].id == FC_FIRST_ADDED_ID);
    CHECK(asked[1].problem.burns[2].id == (FC_FIRST_ADDED_ID + 1));
}

static void falls_back_to_the_corridor_and_stays_there(void)
{
    const fc_problem *problem = &asked[0].problem;
    lose_main_engine_in_the_last_burn();
    script_all((answer){.fails = true});
    answers[1].status = FC_BAD_LIMITS;
    answers[3] = (answer){.given_up = ALL_GIVEN_UP, .dv_km_s = 1.2, .entry_s = 140.0 * FC_HOUR};

    decide();
    CHECK((decision.solve_count == 4) && (decision.given_up == ALL_GIVEN_UP));
    CHECK(decision.solves[0].blocker.kind == FC_MISS_PROPELLANT);
    CHECK(decision.solves[1].blocker.kind == FC_MISS_NO_PATH);
    CHECK(decision.solves[3].adopted && (decision.solves[3].outcome == FC_FALLBACK));
    CHECK_NEAR(asked[3].problem.limits.lunar_altitude_km, 15.0, 0.0);
    CHECK_NEAR(asked[3].problem.limits.propellant_kg.value, 8000.0, 0.0);
    CHECK(!asked[3].problem.burns[0].max_dv_km_s.set);
    burn();
    answers[0].fails = true;
    answers[1].fails = true;
    answers[2].entry_s = 140.0 * FC_HOUR;
    wake();
    CHECK(!problem->entry.target[FC_ENTRY_AZIMUTH].set && !problem->limits.total_dv_km_s.set);
    CHECK(!problem->entry.target[FC_ENTRY_LONGITUDE].set);
    CHECK(problem->entry.target[FC_ENTRY_FLIGHT_PATH_ANGLE].set);
    CHECK_NEAR(problem->limits.latest_entry_s.value, 158.0 * FC_HOUR, 0.0);
    CHECK((asked[2].settings.may_give_up & FC_GIVE_UP_FLIGHT_TIME) == 0u);
    CHECK(decision.action == FC_FIRE);
}

static void gives_up_nothing_by_spending_a_margin(void)
{
    set_mission();
    answers[0] = (answer){.given_up = FC_GIVE_UP_TOTAL_DV, .dv_km_s = 0.33};
    start_and_decide();
    CHECK((decision.given_up == 0u) && (decision.solves[0].outcome == FC_CONVERGED));
}

static void takes_a_second_opinion_on_a_dear_plan(void)
{
    set_mission();
    start_and_decide();
    answers[0].dv_km_s = 0.2;
    answers[1].dv_km_s = 0.199;
    answers[2].dv_km_s = 0.149;
    wake(); /* a trim need only save something, but a fourth burn must save more than this */
    CHECK((decision.solve_count == 3) && decision.solves[1].adopted);
}

static void keeps_a_plan_that_it_cannot_better(void)
{
    set_mission();
    add_tcm(FC_FROM_LAST_BURN, 0, 1.0);
    mission.problem.burn_count = 1;
    start_and_decide();
    script_all((answer){.fails = true});
    wake();
    CHECK((decision.solve_count == 7) && (decision.notes == FC_KEPT_PLAN));
    CHECK_NEAR(decision.command.ignition_s, FC_HOUR, 0.0);
    burn();
    script_all((answer){.fails = true});
    wake();
    CHECK((decision.action == FC_COAST_TO_ENTRY) && (decision.notes == FC_KEPT_PLAN));
}

static int searches_before_giving_up(double table_end_h)
{
    set_mission();
    table.end_s = table_end_h * FC_HOUR;
    script_all((answer){.fails = true});
    start_and_decide();
    int searches = 1;
    for (; (searches < 20) && (decision.action == FC_COAST); searches++) {
        script_all((answer){.fails = true});
        wake();
    }
    CHECK(decision.action == FC_GIVE_UP);
    return searches;
}

static void gives_up_in_the_end(void)
{
    CHECK(searches_before_giving_up(200.0) == 6);
    CHECK(searches_before_giving_up(2.0) == 3);
}

static void set_gated_mission(void)
{
    set_mission();
    mission.rules = fc_default_guidance_rules();
}

static void wake_with(fc_vec3 position_error_km, fc_vec3 velocity_error_km_s)
{
    move_truth(NULL, decision.wake_s);
    report.navigation.position_km = fc_add(truth.position_km, position_error_km);
    report.navigation.velocity_km_s = fc_add(truth.velocity_km_s, velocity_error_km_s);
    decide();
}

static void refuses_unusable_states_and_flies_the_last_plan(void)
{
    const uint32_t refusal = FC_REFUSED_NAVIGATION | FC_KEPT_PLAN;
    const fc_vec3 errors[][2] = {{{sqrt(-1.0), 0, 0}, {0, 0, 0}},
                                 {{1e7, 0, 0}, {0, 0, 0}},
                                 {{0, 0, 0}, {50.0, 0, 0}},
                                 {{500.0, 0, 0}, {0, 0, 0}},
                                 {{0, 0, 0}, {0.1, 0, 0}}};
    for (size_t i = 0u; i < (sizeof errors / sizeof errors[0]); i++) {
        set_gated_mission();
        start_and_decide();
        wake_with(errors[i][0], errors[i][1]);
        CHECK((decision.action == FC_COAST) && (decision.notes == refusal));
        wake_with(fc_scale(-1.0, errors[i][0]), fc_scale(-1.0, errors[i][1]));
        CHECK((decision.action == FC_FIRE) && (decision.notes == refusal) && (asked_count == 0));
        CHECK_NEAR(decision.command.ignition_s, FC_HOUR, 0.0);
    }
}

static void believes_two_states_that_agree(void)
{
    set_gated_mission();
    start_and_decide();
    wake_with(fc_vec(500.0, 0.0, 0.0), fc_zero());
    wake_with(fc_vec(500.0, 0.0, 0.0), fc_zero());
    CHECK((decision.notes == 0u) && (asked_count == 1));
    CHECK_NEAR(asked[0].problem.state.position_km.x, truth.position_km.x + 500.0, 1e-9);
}

static void replans_on_its_prediction_through_a_burn(void)
{
    const fc_vec3 lost = {sqrt(-1.0), 0.0, 0.0};
    const fc_thrust thrust = {30000.0, 320.0, MASS_KG, {0.0, 0.0, 1.0}, {0.0, 0.0, 0.0}};
    set_gated_mission();
    reach_first_ignition(3);
    const fc_state before = truth;
    sense_burn(0.5, 1.0);
    truth = before;
    move_truth(NULL, FC_HOUR);
    move_truth(&thrust, FC_HOUR + report.burn_duration_s);
    report.navigation.position_km = lost;
    report.lost_engines = 1u << MAIN;
    decide();
    CHECK((decision.action == FC_COAST) && ((decision.notes & FC_KEPT_PLAN) == 0u));
    wake_with(lost, fc_zero());
    CHECK((decision.action == FC_FIRE) && (decision.notes == FC_REFUSED_NAVIGATION));
    CHECK_NEAR(fc_norm(fc_sub(asked[0].problem.state.position_km, truth.position_km)), 0.0, 1e-3);
    CHECK_NEAR(asked[0].problem.state.velocity_km_s.z, truth.velocity_km_s.z, 1e-7);
}

static void holds_a_tcm_until_navigation_returns(void)
{
    const fc_vec3 lost = {sqrt(-1.0), 0.0, 0.0};
    set_mission();
    add_tcm(FC_FROM_LAST_BURN, 0, 1.0);
    reach_first_ignition(1);
    burn();
    for (int i = 0; i < 4; i++) {
        wake_with(lost, fc_zero());
        CHECK(decision.action == FC_COAST);
    }
    wake();
    CHECK(decision.command.id == FC_FIRST_TCM_ID);
    CHECK_NEAR(decision.command.ignition_s, truth.time_s + 60.0, 1e-9);
}

/* Its own path meets the Moon or enters, so it has nothing to judge a state by, or to plan from. */
static void does_without_a_prediction(fc_state start)
{
    set_gated_mission();
    mission.problem.state = start;
    CHECK(start_with(NULL) == FC_OK);
    for (int i = 0; i < 2; i++) {
        report.navigation = (fc_state){FC_HOUR + (60.0 * i), (fc_body)7, fc_zero(), fc_zero()};
        decide();
        CHECK((decision.action == FC_COAST) && (asked_count == 0));
    }
    report.navigation = circling(20000.0);
    report.navigation.time_s = decision.wake_s;
    decide();
    CHECK((decision.notes == 0u) && (asked_count == 1));
}

int main(void)
{
    finishes_a_burn_on_the_other_engine();
    moves_tcms_off_a_lost_engine();
    plans_on_the_thrust_that_it_sensed();
    tries_a_missed_burn_again_then_drops_the_engine();
    adds_burns_before_it_gives_anything_up();
    gives_no_id_twice_when_a_report_cuts_a_decision_short();
    falls_back_to_the_corridor_and_stays_there();
    gives_up_nothing_by_spending_a_margin();
    takes_a_second_opinion_on_a_dear_plan();
    keeps_a_plan_that_it_cannot_better();
    gives_up_in_the_end();
    refuses_unusable_states_and_flies_the_last_plan();
    believes_two_states_that_agree();
    replans_on_its_prediction_through_a_burn();
    holds_a_tcm_until_navigation_returns();
    does_without_a_prediction((fc_state){0.0, FC_MOON, {2000.0, 0.0, 0.0}, {0.0, 0.1, 0.0}});
    does_without_a_prediction((fc_state){0.0, FC_EARTH, {7000.0, 0.0, 0.0}, {0.0, 5.0, 0.0}});
    return checks_report();
}
