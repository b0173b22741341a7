/* The watch: bounded silence, plans that no longer fly, and corrections up to entry. */
#include "bench.h"

static moment between_burns, homeward;

static void reach_moments(void)
{
    set_three_burn_mission();
    start();
    fly_through(0, 1.0);
    wake();
    mark(&between_burns);

    set_mission();
    start();
    fly_until(90.0 * FC_HOUR);
    decide();
    mark(&homeward);
}

static void bounds_its_silence(void)
{
    go_back_to(&between_burns);
    fly_until(20.0 * FC_HOUR);
    CHECK_NEAR(ship.longest_wait_s, 2.0 * FC_HOUR, 1e-6);
    go_back_to(&homeward);
    CHECK(comes_home());
    CHECK_NEAR(ship.longest_wait_s, 6.0 * FC_HOUR, 1e-6);

    const double asked_s[] = {0.0, 600.0, 5.0 * FC_HOUR};
    const double kept_s[] = {6.0 * FC_HOUR, 600.0, 5.0 * FC_HOUR};
    for (size_t i = 0u; i < 3u; i++) {
        set_mission();
        mission.rules.silence_s = asked_s[i];
        start();
        fly_until((i == 1u) ? (4.0 * FC_HOUR) : (30.0 * FC_HOUR));
        CHECK_NEAR(ship.longest_wait_s, kept_s[i], 1e-6);
    }
}

static void watches_until_minutes_before_entry(void)
{
    go_back_to(&homeward);
    fly_until(NEVER);
    const double last_look_s = now_s();
    CHECK((decision.action == FC_COAST_TO_ENTRY) && coasts_into_corridor());
    CHECK((now_s() - last_look_s) < 600.0);
    CHECK_NEAR(decision.wake_s, now_s(), 0.1);
}

static void tells_how_low_the_coast_goes(void)
{
    set_mission();
    mission.problem.state = at_apsis(1000.0, 60.0);
    start();
    coast_to(6.0 * FC_HOUR);
    CHECK(decision.lowest_altitude_km.set);
    CHECK_NEAR(decision.lowest_altitude_km.value, ship.lowest_km, 1.0);
    go_back_to(&homeward);
    CHECK(!decision.lowest_altitude_km.set);
}

static void replans_after_a_drift(void)
{
    go_back_to(&between_burns);
    vent(0.015, 0.0, 0.0);
    wake();
    obey(ANY_BURN, now_s() + (2.0 * FC_HOUR));
    CHECK((ship.notes & FC_SAW_DRIFT) != 0u);
    CHECK(ship.firing_count == 1); /* long before the next burn would have shown it */
    CHECK(comes_home() && (ship.lowest_km > 50.0));
}

static void holds_plans_to_the_propellant_reported(void)
{
    set_mission();
    mission.problem.limits.propellant_kg.set = false;
    start();
    const double needed_kg = plan.flight.propellant_kg;
    leak_to(2500.0);
    wake();
    CHECK(needed_kg > 4000.0);
    CHECK(noted(FC_SAW_LOW_PROPELLANT) && (plan.outcome == FC_NO_PLAN_YET));
    CHECK(decision.action == FC_COAST);
    CHECK(decision.solves[0].blocker.kind == FC_MISS_PROPELLANT);

    /* Tanks that have been gauged, and now read nothing, are empty. */
    start();
    leak_to(0.0);
    wake();
    CHECK(noted(FC_SAW_LOW_PROPELLANT) && (plan.outcome == FC_NO_PLAN_YET));
}

static void gives_up_the_site_to_a_leak(void)
{
    go_back_to(&between_burns);
    /* What has leaked need not be pushed, so the need is reckoned from the dry mass. */
    const double mass_ratio = ship.mass_kg / (ship.mass_kg - plan.flight.propellant_kg);
    leak_to(0.85 * (MASS_KG - TANKS_KG) * (mass_ratio - 1.0));
    wake();
    CHECK(noted(FC_SAW_LOW_PROPELLANT) && (plan.flight.propellant_kg < ship.propellant_kg));
    CHECK((plan.outcome == FC_FALLBACK) && comes_home() && (ship.propellant_kg > 0.0));
}

static void counts_ungauged_propellant_by_the_mass(void)
{
    set_mission();
    CHECK(start_with(NULL) == FC_OK);
    ship.ungauged = true;
    decide();
    CHECK(comes_home() && (ship.notes == 0u));

    CHECK(start_with(NULL) == FC_OK);
    ship.ungauged = true;
    decide();
    leak_to(2500.0);
    wake();
    CHECK(noted(FC_SAW_LOW_PROPELLANT) && (plan.outcome == FC_NO_PLAN_YET));

    mission.problem.limits.propellant_kg.set = false;
    CHECK(start_with(NULL) == FC_OK);
    ship.ungauged = true;
    decide();
    CHECK(plan.outcome == FC_CONVERGED);
}

static void vent_before_entry(double to_go_s, double across_km_s)
{
    fly_until(decision.entry_s.value - to_go_s);
    vent(0.0, across_km_s, 0.0);
}

/* Nobody tells guidance of the vent: it finds it at its next look. */
static void corrects_a_vent_up_to_entry(void)
{
    static moment vented;
    const double to_go_s[] = {4.8 * FC_HOUR, FC_HOUR, 900.0};
    const double pushes_km_s[] = {0.005, 0.005, 0.01};
    for (int i = 0; i < 6; i++) {
        go_back_to(&homeward);
        vent_before_entry(to_go_s[i / 2], ((i % 2) ? -1.0 : 1.0) * pushes_km_s[i / 2]);
        mark(&vented);
        CHECK(!coasts_into_corridor());
        go_back_to(&vented);
        CHECK(comes_home() && (ship.firing_count > 1));
        CHECK(((last_firing()->notes & FC_CORRECTION) != 0u) &&
              (last_firing()->id >= FC_FIRST_ADDED_ID));
        CHECK((ship.spent_km_s - ship.firings[0].dv_km_s) < (3.0 * pushes_km_s[i / 2]));
    }
}

static void corrects_an_overburn_with_no_tcm_scheduled(void)
{
    set_mission();
    start();
    fly_through(0, 1.05);
    CHECK(comes_home() && ((ship.notes & FC_CORRECTION) != 0u));

    mission.rules.no_corrections = true;
    start();
    fly_through(0, 1.05);
    CHECK(!comes_home() && (ship.firing_count == 1));
}

/* No solve can end in one step. */
static void makes_the_corridor_with_no_search(void)
{
    go_back_to(&homeward);
    mission.problem.state = ship.state;
    mission.rules.step_limit = 1;
    CHECK(start_with(NULL) == FC_OK);
    vent(0.0, 0.005, 0.0);
    decide();
    CHECK(comes_home() && (plan.outcome == FC_NO_PLAN_YET));
    CHECK((ship.firings[0].notes & FC_CORRECTION) != 0u);
    CHECK(ship.spent_km_s < 0.02);
}

static void gives_up_only_where_the_table_ends(void)
{
    set_mission();
    mission.problem.state = at_apsis(5000.0, 5000.0);
    mission.problem.state.time_s = table.end_s - (10.0 * FC_HOUR);
    mission.problem.limits.latest_entry_s.set = false;
    mission.rules.step_limit = 30;
    start();
    int searches = 0;
    while ((decision.action == FC_COAST) && (searches < 100)) {
        searches += decision.solve_count > 0;
        wake();
    }
    CHECK((decision.action == FC_GIVE_UP) && (now_s() >= (table.end_s - FC_HOUR)));
    CHECK(searches == 5); /* after 0, 0.5, 1.5, 3.5 and 7.5 h */
}

int main(void)
{
    RUN(reach_moments);
    RUN(bounds_its_silence);
    RUN(watches_until_minutes_before_entry);
    RUN(tells_how_low_the_coast_goes);
    RUN(replans_after_a_drift);
    RUN(holds_plans_to_the_propellant_reported);
    RUN(gives_up_the_site_to_a_leak);
    RUN(counts_ungauged_propellant_by_the_mass);
    RUN(corrects_a_vent_up_to_entry);
    RUN(corrects_an_overburn_with_no_tcm_scheduled);
    RUN(makes_the_corridor_with_no_search);
    RUN(gives_up_only_where_the_table_ends);
    return checks_report();
}
