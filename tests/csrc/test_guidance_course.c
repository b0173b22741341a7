/* Guidance with no fault: its margins, its schedule of TCMs, and stored plans. */
#include "bench.h"

static void flies_three_burns_to_the_site(void)
{
    set_three_burn_mission();
    start();
    CHECK((plan.outcome == FC_CONVERGED) && (decision.solve_count == 1));
    CHECK(decision.solves[0].adopted && !decision.solves[0].warm);
    const double planned_km_s = plan.flight.total_dv_km_s;
    reach_burn(0);
    CHECK(decision.solves[0].warm && (decision.command.engine == MAIN));
    CHECK_NEAR(decision.command.ignition_s - now_s(), mission.rules.lead_s, 1.0);
    CHECK(comes_home() && entered_at_site() && (decision.action == FC_COAST_TO_ENTRY));
    CHECK((ship.firing_count == 3) && (ship.notes == 0u) && (decision.given_up == 0u));
    CHECK_NEAR(ship.spent_km_s, planned_km_s, 1e-3);
    CHECK_NEAR(now_s(), decision.entry_s.value, 10.0);
}

/* The cheapest return takes all the time that it is given. */
static void keeps_margins_in_a_fresh_plan(void)
{
    set_mission();
    mission.problem.state = at_apsis(3000.0, 3000.0);
    mission.problem.burn_count = 2;
    mission.problem.limits.lunar_altitude_km = 80.0;
    start();
    CHECK_NEAR(decision.entry_s.value, 99.5 * FC_HOUR, 60.0);
    CHECK(plan.flight.lowest_lunar_altitude_km.value > 94.9);
    CHECK(plan.flight.lowest_missed_burn_altitude_km.value > 29.9);
}

static void gives_up_nothing_by_spending_a_margin(void)
{
    set_mission();
    start();
    mission.problem.limits.total_dv_km_s = (fc_optional){true, plan.flight.total_dv_km_s + 0.005};
    start();
    CHECK((decision.given_up == 0u) && (plan.outcome == FC_CONVERGED));
    CHECK(comes_home() && (ship.spent_km_s < mission.problem.limits.total_dv_km_s.value));
}

/* The Moon's oblateness takes this orbit down to 99 km. */
static void asks_no_floor_above_a_perilune_at_hand(void)
{
    set_mission();
    mission.problem.limits.lunar_altitude_km = 99.8;
    start();
    CHECK(noted(FC_LOWERED_FLOOR) && (decision.given_up == FC_GAVE_UP_FLOOR));
    CHECK(comes_home() && (ship.lowest_km > 96.0) && (ship.lowest_km < 99.8));

    mission.problem.limits.lunar_altitude_km = 95.0; /* only the margin yields */
    start();
    CHECK((decision.notes == 0u) && (decision.given_up == 0u));
}

static void flies_an_impulse_at_its_set_time(void)
{
    set_mission();
    make_impulsive();
    mission.problem.burns[0].time_s = (fc_optional){true, 2700.0};
    mission.problem.limits.latest_entry_s.set = false;
    mission.problem.entry.target[FC_ENTRY_TIME] = exactly(90.0 * FC_HOUR);
    start();
    CHECK(comes_home() && (ship.firing_count == 1) && (ship.notes == 0u));
    CHECK((ship.firings[0].engine == FC_IMPULSE) && (ship.firings[0].start_s == 2700.0));
    CHECK_NEAR(now_s(), 90.0 * FC_HOUR, 10.0);
}

/* Every TCM that comes up is then flown, however small. */
static void skip_nothing(void)
{
    mission.rules.least_tcm_km_s = 0.0;
}

/* Flies home with a push before each decision, so that each TCM has something to correct. */
static void fly_home_nudged(void)
{
    for (int i = 0; (i < MOST_DECISIONS) && (decision.action <= FC_FIRE); i++) {
        if (decision.action == FC_FIRE) {
            burn(1.0);
        } else {
            vent(0.0, 2e-6, 0.0);
            coast_to(decision.wake_s);
        }
        decide();
    }
    CHECK(coasts_into_corridor());
}

static double ignition_of(int32_t id)
{
    for (int i = 0; i < ship.firing_count; i++) {
        if (ship.firings[i].id == id) {
            CHECK(ship.firings[i].engine == ((id < FC_FIRST_TCM_ID) ? MAIN : AUXILIARY));
            return ship.firings[i].start_s;
        }
    }
    return NAN;
}

static void flies_tcms_by_their_anchors(void)
{
    set_three_burn_mission();
    skip_nothing();
    mission.rules.no_corrections = true;
    add_tcm(FC_FROM_ENTRY, 0, -5.0);
    add_tcm(FC_FROM_BURN, 0, 2.0);
    add_tcm(FC_FROM_LAST_BURN, 0, 8.0);
    add_tcm(FC_FROM_BURN, 1, -0.1); /* too close to its burn */
    add_tcm(FC_FROM_EPOCH, 0, 90.0);
    add_tcm(FC_FROM_LAST_BURN, 0, -2.0);
    start();
    fly_home_nudged();
    CHECK((ship.firing_count == 8) && isnan(ignition_of(103)));
    CHECK_NEAR(ignition_of(100), now_s() - (5.0 * FC_HOUR), 30.0);
    CHECK_NEAR(ignition_of(101), ignition_of(0) + (2.0 * FC_HOUR), 1e-6);
    CHECK_NEAR(ignition_of(102), ignition_of(2) + (8.0 * FC_HOUR), 1e-6);
    CHECK_NEAR(ignition_of(104), 90.0 * FC_HOUR, 1e-6);
    CHECK_NEAR(ignition_of(105), ignition_of(2) - (2.0 * FC_HOUR), 30.0);
}

static void keeps_tcms_out_of_windows(void)
{
    fc_limits *limits = &mission.problem.limits;
    set_mission();
    skip_nothing();
    add_tcm(FC_FROM_EPOCH, 0, 10.0);
    limits->window_count = 3;
    limits->no_burn_windows[0] = (fc_window){11.0 * FC_HOUR, 12.0 * FC_HOUR};
    limits->no_burn_windows[1] = (fc_window){10.1 * FC_HOUR, 11.0 * FC_HOUR};
    limits->no_burn_windows[2] = (fc_window){2.0 * FC_HOUR, 3.0 * FC_HOUR};
    start();
    fly_through(0, 1.0005);
    reach_burn(FC_FIRST_TCM_ID);
    CHECK_NEAR(decision.command.ignition_s, 12.0 * FC_HOUR, 2.0);
    CHECK(decision.command.ignition_s > (12.0 * FC_HOUR));
}

static void skips_a_tcm_that_the_problem_has_no_room_for(void)
{
    set_mission();
    skip_nothing();
    mission.problem.burn_count = FC_MAX_BURNS;
    mission.problem.limits.earliest_ignition_s = (fc_optional){true, 0.2 * FC_HOUR};
    mission.problem.burns[0].time_s = (fc_optional){true, 2.67 * FC_HOUR};
    add_tcm(FC_FROM_EPOCH, 0, 1.0);
    start();
    reach_burn(ANY_BURN);
    CHECK((decision.command.id == 0) && (plan.flight.burn_count == FC_MAX_BURNS));
}

static void skips_small_burns_unless_the_corridor_needs_them(void)
{
    static moment before_last;
    set_mission();
    mission.rules.least_tcm_km_s = 1e-3;
    mission.rules.no_corrections = true;
    add_tcm(FC_FROM_ENTRY, 0, -30.0);
    add_tcm(FC_FROM_ENTRY, 0, -20.0);
    start();
    fly_until(60.0 * FC_HOUR);
    mark(&before_last);
    decide();
    CHECK(comes_home() && (ship.firing_count == 1) && (ship.notes == FC_SKIPPED_TCM));
    CHECK(decision.command.id == (FC_FIRST_TCM_ID + 1));

    go_back_to(&before_last);
    vent(0.0, 2e-4, 0.0);
    decide();
    CHECK(comes_home() && (ship.firing_count == 2) && (ship.notes == FC_SKIPPED_TCM));
    CHECK((last_firing()->id == (FC_FIRST_TCM_ID + 1)) && (last_firing()->dv_km_s < 1e-3));
}

/* One burn at a set time cannot meet five exact targets, and need not. */
static void widens_the_targets_of_a_tcm(void)
{
    const fc_entry_quantity aimed[] = {FC_ENTRY_AZIMUTH, FC_ENTRY_LONGITUDE, FC_ENTRY_TIME,
                                       FC_ENTRY_SPEED};
    static fc_plan stored;
    set_mission();
    start();
    stored = plan;
    for (size_t i = 0u; i < 4u; i++) {
        mission.problem.entry.target[aimed[i]] = exactly(plan.flight.entry[aimed[i]]);
    }
    add_tcm(FC_FROM_LAST_BURN, 0, 6.0);
    CHECK(start_with(&stored) == FC_OK);
    decide();
    fly_through(0, 1.001);
    CHECK(comes_home() && (decision.given_up == 0u) && (ship.firings[1].id == FC_FIRST_TCM_ID));
    CHECK(ship.spent_km_s < (stored.flight.total_dv_km_s + 0.01));
    CHECK_NEAR(entered_at(FC_ENTRY_LONGITUDE), stored.flight.entry[FC_ENTRY_LONGITUDE],
               mission.rules.site_rad);
}

static void starts_from_a_stored_plan(void)
{
    static fc_plan stored;
    set_three_burn_mission();
    add_tcm(FC_FROM_EPOCH, 0, 0.01);
    start();
    stored = plan;
    const int32_t cold_steps = decision.steps;
    CHECK(start_with(&stored) == FC_OK);
    coast_to(0.1 * FC_HOUR);
    decide();
    CHECK(decision.solves[0].warm && ((4 * decision.steps) < cold_steps));
    CHECK(comes_home() && entered_at_site());

    CHECK(start_with(&stored) == FC_OK);
    coast_to(stored.flight.burns[0].ignition.time_s + FC_HOUR);
    decide();
    CHECK(noted(FC_SAW_STALE_PLAN) && comes_home() && entered_at_site());
}

int main(void)
{
    RUN(flies_three_burns_to_the_site);
    RUN(keeps_margins_in_a_fresh_plan);
    RUN(gives_up_nothing_by_spending_a_margin);
    RUN(asks_no_floor_above_a_perilune_at_hand);
    RUN(flies_an_impulse_at_its_set_time);
    RUN(flies_tcms_by_their_anchors);
    RUN(keeps_tcms_out_of_windows);
    RUN(skips_a_tcm_that_the_problem_has_no_room_for);
    RUN(skips_small_burns_unless_the_corridor_needs_them);
    RUN(widens_the_targets_of_a_tcm);
    RUN(starts_from_a_stored_plan);
    return checks_report();
}
