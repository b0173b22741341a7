/* Reports at any time, and decisions that take time. */
#include "bench.h"

static moment ignition, before_tcm;

static void reach_moments(void)
{
    set_mission();
    add_tcm(FC_FROM_EPOCH, 0, 8.0);
    start();
    reach_burn(0);
    mark(&ignition);
    fly_through(0, 1.001);
    fly_until((8.0 * FC_HOUR) - mission.rules.lead_s);
    mark(&before_tcm);
}

static void check_same_order(const fc_command *ordered)
{
    CHECK((decision.action == FC_FIRE) && (decision.notes == 0u) && (decision.solve_count == 0));
    CHECK((decision.command.id == ordered->id) && (decision.command.dv_km_s == ordered->dv_km_s) &&
          (decision.command.ignition_s == ordered->ignition_s));
}

static void check_home_with_no_alarm(void)
{
    CHECK(comes_home() && ((ship.notes & ~FC_SKIPPED_TCM) == 0u));
    CHECK_NEAR(ship.spent_km_s, ignition.decision.command.dv_km_s, 0.005);
}

static void repeats_its_order_before_ignition(void)
{
    const double before_s[] = {600.0, 300.0, 30.0, 0.001};
    go_back_to(&ignition);
    for (size_t i = 0u; i < 4u; i++) {
        coast_to(ignition.decision.command.ignition_s - before_s[i]);
        decide();
        check_same_order(&ignition.decision.command);
    }
    check_home_with_no_alarm();
}

/* A vehicle that has no `burning` to report senses nothing until cut-off. */
static void repeats_its_order_during_the_burn(void)
{
    for (int says_so = 0; says_so < 2; says_so++) {
        go_back_to(&ignition);
        for (int tenths = 1; tenths < 10; tenths += 4) {
            thrust_to(&decision.command, 0.1 * tenths);
            fc_report report = true_report();
            report.burning = says_so;
            report.sensed_dv_km_s *= says_so;
            report.burn_duration_s *= says_so;
            CHECK(fc_guidance_report(&guidance, &report) == FC_OK);
            finish_decision();
            check_same_order(&ignition.decision.command);
        }
        check_home_with_no_alarm();
    }
}

/* The engine lights a second late, and the vehicle reports five times a second, each time twice. */
static void takes_no_early_or_repeated_report_for_a_misfire(void)
{
    go_back_to(&ignition);
    fc_command late = decision.command;
    late.ignition_s += 1.0;
    for (int i = 1; i < 40; i++) {
        if (i <= 5) {
            coast_to(ignition.decision.command.ignition_s + (0.2 * i));
        } else {
            thrust_to(&late, 0.2 * (i - 5) / late.duration_s);
        }
        fc_report report = true_report();
        report.sensed_dv_km_s = report.burn_duration_s = 0.0;
        CHECK(fc_guidance_report(&guidance, &report) == FC_OK);
        CHECK(fc_guidance_report(&guidance, &report) == FC_OK);
        finish_decision();
        check_same_order(&ignition.decision.command);
    }
    CHECK(comes_home() && ((ship.notes & FC_SAW_SHORT_BURN) == 0u));
}

static void still_sees_a_misfire_once_the_engine_has_had_its_time(void)
{
    go_back_to(&ignition);
    for (int i = 0; (i < 10) && !noted(FC_SAW_SHORT_BURN); i++) {
        coast_to(ignition.decision.command.ignition_s + 0.5 + i);
        decide();
    }
    CHECK(noted(FC_SAW_SHORT_BURN) && comes_home());
}

/* A reset may wipe what the vehicle sensed. To order the burn again would be to fly it twice. */
static void does_not_repeat_a_whole_burn_that_went_unsensed(void)
{
    go_back_to(&ignition);
    burn(1.0);
    ship.sensed_km_s = ship.lit_s = 0.0;
    decide();
    CHECK(comes_home());
    CHECK_NEAR(ship.spent_km_s, ignition.decision.command.dv_km_s, 0.005);
}

/* The second report of a burn has its tail-off too, and comes after the next burn is ordered. */
static void takes_no_tail_off_for_the_next_burn(void)
{
    go_back_to(&ignition);
    burn(1.05);
    const vehicle at_cutoff = ship;
    decide();
    const fc_command ordered = decision.command;
    CHECK((decision.action == FC_FIRE) && noted(FC_CORRECTION));
    coast_to(now_s() + 2.0);
    ship.sensed_km_s = at_cutoff.sensed_km_s + 1e-5;
    ship.lit_s = at_cutoff.lit_s;
    decide();
    CHECK((decision.action == FC_FIRE) && (decision.command.id == ordered.id));
    CHECK(comes_home() && ((ship.notes & FC_REFUSED_NAVIGATION) == 0u));
}

static void refuses_no_state_for_a_report_some_seconds_after_cutoff(void)
{
    set_mission();
    make_impulsive();
    mission.rules.navigation_km = 0.1;
    mission.rules.navigation_km_s = 1e-5;
    start();
    reach_burn(0);
    burn(1.0);
    coast_to(now_s() + 9.0);
    decide();
    CHECK(comes_home() && ((ship.notes & FC_REFUSED_NAVIGATION) == 0u));
}

static void ends_a_burn_whose_engine_is_lost_whatever_the_flag_says(void)
{
    go_back_to(&ignition);
    burn(0.98);
    ship.lost_engines = 1u << MAIN;
    fc_report report = true_report();
    report.burning = true;
    CHECK(fc_guidance_report(&guidance, &report) == FC_OK);
    ship.sensed_km_s = ship.lit_s = 0.0;
    finish_decision();
    CHECK(noted(FC_SAW_ENGINE_LOST | FC_SAW_SHORT_BURN) && comes_home());
}

static void keeps_a_burn_that_a_second_report_leaves_out(void)
{
    go_back_to(&ignition);
    burn(1.0);
    ship.blind_until_s = now_s() + 0.5;
    send_report();
    coast_to(now_s() + 1.0);
    decide();
    CHECK(!noted(FC_SAW_SHORT_BURN) && !noted(FC_REFUSED_NAVIGATION));
    check_home_with_no_alarm();
}

/* A vehicle may go on reporting its last burn until the next is lit. */
static void counts_a_burn_once_however_often_it_is_reported(void)
{
    go_back_to(&ignition);
    burn(1.001);
    const vehicle at_cutoff = ship;
    decide();
    for (int i = 0; (i < 50) && (now_s() < (8.0 * FC_HOUR - 300.0)); i++) {
        coast_to((decision.action == FC_COAST) ? decision.wake_s : (now_s() + 200.0));
        ship.sensed_km_s = at_cutoff.sensed_km_s;
        ship.lit_s = at_cutoff.lit_s;
        decide();
    }
    CHECK((decision.action == FC_FIRE) && (decision.command.id == FC_FIRST_TCM_ID));
    check_home_with_no_alarm();
}

static void takes_a_late_report_of_a_burn(void)
{
    go_back_to(&ignition);
    burn(1.0);
    coast_to(now_s() + (3.0 * FC_HOUR));
    decide();
    check_home_with_no_alarm();
}

static bool step_once(void)
{
    bool done = false;
    CHECK(fc_guidance_step(&guidance, &done) == FC_OK);
    return done;
}

/* The vehicle flies on while guidance thinks. */
static void decide_in_time(double step_s, bool reporting)
{
    const double begun_s = now_s();
    int steps = 1;
    send_report();
    for (; !step_once() && (steps < MOST_STEPS); steps++) {
        if (reporting) {
            coast_to(begun_s + (steps * step_s));
            send_report();
        }
    }
    coast_to(begun_s + (steps * step_s));
    CHECK(fc_guidance_decision(&guidance, &decision) == FC_OK);
    CHECK((decision.action != FC_FIRE) || (decision.command.ignition_s >= now_s()));
    ship.notes |= decision.notes;
}

static bool comes_home_in_time(double step_s, bool reporting)
{
    for (int i = 0; (i < MOST_DECISIONS) && (ship.fate == FC_REACHED_END_TIME); i++) {
        decide_in_time(step_s, reporting);
        if (decision.action == FC_FIRE) {
            burn(1.0);
        } else {
            coast_to((decision.action == FC_COAST) ? decision.wake_s : NEVER);
        }
    }
    return coasts_into_corridor();
}

static void is_not_starved_by_a_report_for_every_step(void)
{
    set_mission();
    add_tcm(FC_FROM_EPOCH, 0, 8.0);
    mission.rules.silence_s = 10.0 * FC_HOUR;
    CHECK(start_with(NULL) == FC_OK);
    CHECK(comes_home_in_time(0.02, true) && ((ship.notes & ~FC_SKIPPED_TCM) == 0u));
}

static void orders_no_burn_too_late_on_a_slow_processor(void)
{
    const double steps_s[] = {0.1, 1.0};
    for (int i = 0; i < 2; i++) {
        set_mission();
        mission.rules.step_s = steps_s[i];
        mission.rules.silence_s = 10.0 * FC_HOUR;
        start();
        reach_burn(0);
        burn(0.9);
        CHECK(comes_home_in_time(steps_s[i], false));

        mission.problem.state = lunar_state(1000.0, -0.3, 1.1);
        CHECK(start_with(NULL) == FC_OK);
        CHECK(comes_home_in_time(steps_s[i], false) && (ship.lowest_km > 10.0));
    }
}

static void begin_tcm_decision(int steps)
{
    go_back_to(&before_tcm);
    send_report();
    for (int i = 0; i < steps; i++) {
        CHECK(!step_once());
    }
    coast_to(now_s() + 1.0);
}

static void takes_news_at_every_step_of_a_decision(void)
{
    go_back_to(&before_tcm);
    decide();
    CHECK((decision.action == FC_FIRE) && (decision.command.engine == AUXILIARY));
    const int32_t steps = decision.steps;
    for (int32_t i = 0; i < steps; i++) {
        begin_tcm_decision(i);
        ship.lost_engines = 1u << AUXILIARY;
        decide();
        CHECK((decision.notes == FC_SAW_ENGINE_LOST) && (decision.command.engine == MAIN));
        CHECK((decision.action == FC_FIRE) && (decision.command.id == FC_FIRST_TCM_ID));

        begin_tcm_decision(i);
        ship.lost_engines = 1u << MAIN;
        decide();
        CHECK((decision.notes == FC_SAW_ENGINE_LOST) && (decision.command.engine == AUXILIARY));
        CHECK((decision.action == FC_FIRE) && (decision.command.id == FC_FIRST_TCM_ID));
    }
}

/* The second report shows a fall toward the Moon, and its decision must have seen that. */
static void sees_a_state_that_comes_at_any_step_of_a_decision(void)
{
    static moment orbiting;
    set_mission();
    mission.rules.gate_km_s = 0.1;
    start();
    coast_to(60.0);
    mark(&orbiting);
    decide();
    const int32_t steps = decision.steps;
    for (int32_t i = 0; i < steps; i++) {
        go_back_to(&orbiting);
        send_report();
        for (int32_t k = 0; k < i; k++) {
            CHECK(!step_once());
        }
        coast_to(61.0);
        vent(-0.03, 0.0, 0.0);
        decide();
        CHECK(decision.lowest_altitude_km.value < 0.0);
    }
}

/* The work on a decision may be held up for longer than the notice. */
static void orders_no_burn_before_its_last_report(void)
{
    set_mission();
    mission.problem.state = at_apsis(1500.0, -100.0);
    mission.rules.step_limit = 1;
    start();
    const int32_t steps = decision.steps;
    for (int32_t i = 1; i < steps; i += 3) {
        CHECK(start_with(NULL) == FC_OK);
        send_report();
        for (int32_t k = 0; k < i; k++) {
            CHECK(!step_once());
        }
        coast_to(100.0);
        decide();
        CHECK(noted(FC_SAFETY_BURN) && (decision.command.ignition_s >= 100.0));
    }
}

int main(void)
{
    RUN(reach_moments);
    RUN(repeats_its_order_before_ignition);
    RUN(repeats_its_order_during_the_burn);
    RUN(takes_no_early_or_repeated_report_for_a_misfire);
    RUN(still_sees_a_misfire_once_the_engine_has_had_its_time);
    RUN(does_not_repeat_a_whole_burn_that_went_unsensed);
    RUN(takes_no_tail_off_for_the_next_burn);
    RUN(refuses_no_state_for_a_report_some_seconds_after_cutoff);
    RUN(ends_a_burn_whose_engine_is_lost_whatever_the_flag_says);
    RUN(keeps_a_burn_that_a_second_report_leaves_out);
    RUN(counts_a_burn_once_however_often_it_is_reported);
    RUN(takes_a_late_report_of_a_burn);
    RUN(is_not_starved_by_a_report_for_every_step);
    RUN(orders_no_burn_too_late_on_a_slow_processor);
    RUN(takes_news_at_every_step_of_a_decision);
    RUN(sees_a_state_that_comes_at_any_step_of_a_decision);
    RUN(orders_no_burn_before_its_last_report);
    return checks_report();
}
