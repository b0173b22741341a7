/* Engines that fail, weaken or will not light. */
#include "bench.h"

static moment first_ignition, last_ignition;

static void reach_ignitions(void)
{
    set_three_burn_mission();
    add_tcm(FC_FROM_LAST_BURN, 0, 6.0);
    add_tcm(FC_FROM_ENTRY, 0, -5.0);
    start();
    reach_burn(0);
    mark(&first_ignition);
    reach_burn(2);
    mark(&last_ignition);
}

static void finishes_a_burn_on_the_other_engine(void)
{
    go_back_to(&last_ignition);
    burn(0.8);
    ship.lost_engines = 1u << MAIN;
    send_report();
    CHECK((fc_guidance_plan(&guidance, &plan) == FC_OK) && (plan.outcome == FC_NO_PLAN_YET));
    finish_decision();
    CHECK(noted(FC_SAW_ENGINE_LOST | FC_SAW_SHORT_BURN));
    reach_burn(ANY_BURN);
    CHECK((decision.command.id == 2) && (decision.command.engine == AUXILIARY));
    CHECK(decision.command.ignition_s >= (last_firing()->end_s + mission.rules.notice_s - 1e-6));
    CHECK(comes_home());
    for (int i = 1; i < ship.firing_count; i++) {
        for (int j = 0; j < i; j++) {
            CHECK((ship.firings[i].id == 2) || (ship.firings[i].id != ship.firings[j].id));
        }
    }
}

static void counts_a_slow_overburn_as_whole(void)
{
    go_back_to(&first_ignition);
    ship.thrust_loss[MAIN] = 0.4;
    burn(1.01);
    CHECK(ship.lit_s > decision.command.timeout_s);
    decide();
    CHECK(noted(FC_SAW_LOW_THRUST) && !noted(FC_SAW_SHORT_BURN) && comes_home());
}

static void gives_up_with_no_engine_left(void)
{
    go_back_to(&first_ignition);
    burn(0.5);
    ship.lost_engines = ~0u;
    decide();
    CHECK((decision.action == FC_GIVE_UP) && (decision.solve_count == 0));
    CHECK(plan.outcome == FC_NO_PLAN_YET);
}

static void does_not_wait_up_for_a_tcm_with_empty_tanks(void)
{
    go_back_to(&last_ignition);
    fly_through(2, 1.0);
    leak_to(0.0);
    const int fired = ship.firing_count;
    CHECK(comes_home() && (ship.firing_count == fired)); /* within the bench's MOST_DECISIONS */
}

static void moves_tcms_off_a_lost_engine(void)
{
    go_back_to(&last_ignition);
    ship.lost_engines = 1u << AUXILIARY;
    fly_through(2, 1.002);
    CHECK((decision.notes == FC_SAW_ENGINE_LOST) && (decision.solve_count == 0));
    reach_burn(FC_FIRST_TCM_ID);
    CHECK(decision.command.engine == MAIN);
    burn(1.0);
    ship.lost_engines = 3u;
    decide();
    CHECK((decision.action == FC_COAST_TO_ENTRY) && coasts_into_corridor());
}

static void changes_an_order_whose_engine_fails_before_ignition(void)
{
    go_back_to(&last_ignition);
    fly_through(2, 1.002);
    reach_burn(FC_FIRST_TCM_ID);
    coast_to(now_s() + 100.0);
    ship.lost_engines = 1u << AUXILIARY;
    decide();
    CHECK((decision.notes == FC_SAW_ENGINE_LOST) && (decision.command.engine == MAIN));
    CHECK((decision.command.id == FC_FIRST_TCM_ID) && comes_home() && entered_at_site());
}

static void plans_on_the_thrust_that_it_sensed(void)
{
    go_back_to(&first_ignition);
    ship.thrust_loss[MAIN] = 0.3;
    fly_through(0, 1.0);
    CHECK(noted(FC_SAW_LOW_THRUST) && !noted(FC_SAW_SHORT_BURN));
    reach_burn(2);
    const fc_command command = decision.command;
    burn(1.0);
    CHECK(command.engine == MAIN);
    CHECK_NEAR(ship.lit_s, command.duration_s, 0.01);
    decide();
    CHECK(!noted(FC_SAW_LOW_THRUST) && comes_home() && entered_at_site());

    /* Weaker than the auxiliaries, it gives way to them. */
    go_back_to(&last_ignition);
    fly_through(2, 0.95);
    ship.thrust_loss[MAIN] = 0.9;
    fly_through(2, 0.4);
    reach_burn(ANY_BURN);
    CHECK((decision.command.engine == AUXILIARY) && comes_home());
}

static void makes_up_for_a_weak_last_burn(void)
{
    set_mission();
    start();
    ship.thrust_loss[MAIN] = 0.2;
    fly_through(0, 1.0);
    CHECK(noted(FC_SAW_LOW_THRUST) && comes_home());
    CHECK(ship.firings[1].id >= FC_FIRST_ADDED_ID);
}

static void miss_burn(void)
{
    reach_burn(ANY_BURN);
    coast_to(decision.command.ignition_s + 5.0);
    decide();
    CHECK(noted(FC_SAW_SHORT_BURN));
}

static void tries_a_missed_burn_again_then_drops_the_engine(void)
{
    set_mission();
    mission.engines[AUXILIARY].thrust_n = 20000.0;
    start();
    miss_burn();
    CHECK(!noted(FC_SAW_ENGINE_LOST));
    reach_burn(ANY_BURN);
    CHECK(decision.command.engine == MAIN);
    miss_burn();
    CHECK(noted(FC_SAW_ENGINE_LOST));
    reach_burn(ANY_BURN);
    CHECK(decision.command.engine == AUXILIARY);
    miss_burn();
    miss_burn(); /* the last engine is never dropped */
    CHECK(!noted(FC_SAW_ENGINE_LOST) && comes_home());

    set_mission();
    make_impulsive();
    start();
    miss_burn();
    miss_burn();
    CHECK(!noted(FC_SAW_ENGINE_LOST) && comes_home());
}

static void tries_a_missed_tcm_again(void)
{
    go_back_to(&last_ignition);
    fly_through(2, 1.002);
    reach_burn(FC_FIRST_TCM_ID);
    miss_burn();
    CHECK((decision.action == FC_FIRE) && (decision.command.id == FC_FIRST_TCM_ID));
    CHECK(comes_home() && entered_at_site());
}

/* The vehicle reports at the very instant of ignition, so only guidance can move time on. */
static void gives_notice_anew_after_a_miss_at_a_set_time(void)
{
    set_mission();
    make_impulsive();
    mission.problem.burns[0].time_s = (fc_optional){true, 2700.0};
    start();
    reach_burn(0);
    coast_to(2700.0);
    decide();
    reach_burn(ANY_BURN);
    CHECK(decision.command.ignition_s >= (2700.0 + mission.rules.notice_s - 1e-6));
    CHECK(comes_home());
}

int main(void)
{
    RUN(reach_ignitions);
    RUN(finishes_a_burn_on_the_other_engine);
    RUN(counts_a_slow_overburn_as_whole);
    RUN(gives_up_with_no_engine_left);
    RUN(does_not_wait_up_for_a_tcm_with_empty_tanks);
    RUN(moves_tcms_off_a_lost_engine);
    RUN(changes_an_order_whose_engine_fails_before_ignition);
    RUN(plans_on_the_thrust_that_it_sensed);
    RUN(makes_up_for_a_weak_last_burn);
    RUN(tries_a_missed_burn_again_then_drops_the_engine);
    RUN(tries_a_missed_tcm_again);
    RUN(gives_notice_anew_after_a_miss_at_a_set_time);
    return checks_report();
}
