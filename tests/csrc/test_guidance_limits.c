/* Limits hold across replans and added burns, or are reported as given up, and no further than
 * they must be. */
#include "bench.h"

static fc_limits *const limits = &mission.problem.limits;

static bool flown_burns_keep(double largest_km_s)
{
    bool kept = true;
    for (int i = 0; i < ship.firing_count; i++) {
        const firing *flown = &ship.firings[i];
        kept = kept && (flown->dv_km_s < (largest_km_s + 1e-6)) &&
               ((i == 0) ||
                (flown->start_s > (ship.firings[i - 1].end_s + limits->burn_spacing_s - 0.1)));
        for (int32_t k = 0; k < limits->window_count; k++) {
            kept = kept && ((flown->end_s < (limits->no_burn_windows[k].start_s + 0.1)) ||
                            (flown->start_s > (limits->no_burn_windows[k].end_s - 0.1)));
        }
    }
    return kept;
}

static void adds_a_burn_before_it_breaks_a_size(void)
{
    static fc_plan stored;
    set_mission();
    mission.problem.burns[0].max_dv_km_s = (fc_optional){true, 0.6};
    start();
    stored = plan;
    CHECK(noted(FC_ADDED_BURN) && (plan.flight.burns[1].id == FC_FIRST_ADDED_ID));
    CHECK(comes_home() && flown_burns_keep(0.6) && (decision.given_up == 0u));

    CHECK(start_with(&stored) == FC_OK);
    decide();
    CHECK(decision.solves[0].warm && (decision.solves[0].burn_count == stored.flight.burn_count));
    CHECK(comes_home() && flown_burns_keep(0.6) && (decision.given_up == 0u));
}

static void says_so_where_it_must_break_a_size(void)
{
    set_mission();
    mission.problem.burns[0].max_dv_km_s = (fc_optional){true, 0.1};
    start();
    CHECK((plan.outcome == FC_FALLBACK) && (plan.given_up == FC_GAVE_UP_BURN_LIMITS));
    CHECK(comes_home() && !flown_burns_keep(0.1));
    CHECK(decision.given_up == FC_GAVE_UP_BURN_LIMITS);
}

static void keeps_spacing_and_windows_after_an_early_cutoff(void)
{
    set_mission();
    limits->burn_spacing_s = 1800.0;
    limits->latest_entry_s.value = 130.0 * FC_HOUR;
    limits->window_count = 1;
    limits->no_burn_windows[0] = (fc_window){1.2 * FC_HOUR, 5.0 * FC_HOUR};
    start();
    fly_through(0, 0.3);
    CHECK(comes_home() && flown_burns_keep(NEVER) && (decision.given_up == 0u));
    CHECK(ship.firing_count > 1);
}

static void says_so_where_a_set_time_has_passed(void)
{
    set_mission();
    mission.problem.burns[0].time_s = (fc_optional){true, 2500.0};
    CHECK(start_with(NULL) == FC_OK);
    coast_to(FC_HOUR);
    decide();
    CHECK((decision.given_up == FC_GAVE_UP_BURN_LIMITS) && comes_home());
}

static void breaks_a_window_that_lasts_until_entry(void)
{
    set_mission();
    limits->window_count = 1;
    limits->no_burn_windows[0] = (fc_window){80.0 * FC_HOUR, 110.0 * FC_HOUR};
    start();
    fly_until(90.0 * FC_HOUR);
    CHECK(decision.given_up == 0u);
    vent(0.0, 0.003, 0.0);
    CHECK(comes_home() && (decision.given_up == FC_GAVE_UP_BURN_LIMITS));
}

static void flies_a_tcm_before_a_window_that_lasts_until_entry(void)
{
    set_mission();
    limits->window_count = 2;
    limits->no_burn_windows[0] = (fc_window){80.0 * FC_HOUR, 86.0 * FC_HOUR};
    limits->no_burn_windows[1] = (fc_window){86.0 * FC_HOUR, 110.0 * FC_HOUR};
    add_tcm(FC_FROM_EPOCH, 0, 88.0);
    start();
    fly_until(70.0 * FC_HOUR);
    vent(0.0, 0.0003, 0.0);
    CHECK(comes_home() && flown_burns_keep(NEVER) && (decision.given_up == 0u));
    CHECK(last_firing()->id == FC_FIRST_TCM_ID);
    CHECK_NEAR(last_firing()->start_s, (80.0 * FC_HOUR) - mission.rules.lead_s, 1.0);
}

/* A push out of the plane turns the azimuth, and leaves the corridor alone. */
static void keeps_a_window_and_says_that_the_azimuth_is_lost(void)
{
    set_three_burn_mission();
    mission.rules.site_rad = 0.2 * FC_DEGREE;
    start();
    const double entry_s = decision.entry_s.value;
    limits->window_count = 1;
    limits->no_burn_windows[0] = (fc_window){entry_s - (30.0 * FC_HOUR), entry_s + (9.0 * FC_HOUR)};
    start();
    fly_until(entry_s - (25.0 * FC_HOUR));
    CHECK(decision.given_up == 0u);
    vent(0.0, 0.0, 0.002);
    CHECK(comes_home() && flown_burns_keep(NEVER));
    CHECK(fabs(entered_at(FC_ENTRY_AZIMUTH) - AZIMUTH) > mission.rules.site_rad);
    CHECK((decision.given_up & (FC_GIVE_UP_AZIMUTH | FC_GAVE_UP_BURN_LIMITS)) ==
          FC_GIVE_UP_AZIMUTH);
}

static void gives_up_the_delta_v_limit_first(void)
{
    set_mission();
    limits->total_dv_km_s = (fc_optional){true, 0.5};
    start();
    CHECK((plan.outcome == FC_FALLBACK) && (decision.given_up == FC_GIVE_UP_TOTAL_DV));
    CHECK(comes_home() && (now_s() < limits->latest_entry_s.value));
    CHECK(decision.given_up == FC_GIVE_UP_TOTAL_DV);
}

/* The tanks are cut to what a 60 h return takes, with its margin, and 45 h are asked for. */
static void gives_up_no_more_flight_time_than_it_must(void)
{
    static fc_plan stored;
    set_mission();
    limits->latest_entry_s.value = 60.0 * FC_HOUR;
    start();
    const double tanks_kg = (plan.flight.propellant_kg + 160.0) / 0.99;
    limits->latest_entry_s.value = 45.0 * FC_HOUR;
    CHECK(start_with(NULL) == FC_OK);
    ship.propellant_kg = tanks_kg;
    decide();
    stored = plan;
    CHECK(decision.given_up == FC_GIVE_UP_FLIGHT_TIME);
    CHECK(comes_home() && (decision.given_up == FC_GIVE_UP_FLIGHT_TIME));
    CHECK_NEAR(now_s(), 66.0 * FC_HOUR, 8.0 * FC_HOUR); /* of the 93 h that the rules allow */

    CHECK(start_with(&stored) == FC_OK);
    ship.propellant_kg = tanks_kg;
    decide();
    CHECK((decision.solve_count == 1) && (decision.given_up == FC_GIVE_UP_FLIGHT_TIME));
    CHECK_NEAR(decision.entry_s.value, stored.flight.end.time_s, 60.0);
}

/* The tanks cannot turn the plane, but the longitude asks only for the right hour. */
static void gives_up_the_azimuth_and_keeps_the_site(void)
{
    set_three_burn_mission();
    mission.problem.entry.target[FC_ENTRY_AZIMUTH] = exactly(-80.0 * FC_DEGREE);
    mission.problem.burn_count = 1;
    CHECK(start_with(NULL) == FC_OK);
    ship.propellant_kg = 4950.0;
    decide();
    CHECK(decision.given_up == FC_GIVE_UP_AZIMUTH);
    CHECK(comes_home() && (decision.given_up == FC_GIVE_UP_AZIMUTH));
    CHECK(now_s() < limits->latest_entry_s.value);
    CHECK_NEAR(entered_at(FC_ENTRY_LONGITUDE), LONGITUDE, mission.rules.site_rad);
}

/* Entry lies opposite the Moon, which is never near a pole. */
static void falls_back_to_the_corridor_and_stays_there(void)
{
    set_mission();
    mission.problem.entry.target[FC_ENTRY_GEODETIC_LATITUDE] = exactly(80.0 * FC_DEGREE);
    mission.rules.step_limit = 200;
    add_tcm(FC_FROM_ENTRY, 0, -20.0);
    start();
    int adopted = 0;
    for (int32_t i = 0; i < decision.solve_count; i++) {
        adopted += decision.solves[i].adopted;
    }
    CHECK((adopted == 1) && (decision.given_up == FC_GIVE_UP_SITE));
    CHECK(comes_home() && (decision.given_up == FC_GIVE_UP_SITE));
}

/* With a budget of one step, no solve can better the stored plan. */
static void keeps_a_plan_that_it_cannot_better(void)
{
    static fc_plan stored;
    set_mission();
    start();
    stored = plan;
    mission.rules.step_limit = 1;
    add_tcm(FC_FROM_ENTRY, 0, -20.0);
    CHECK(start_with(&stored) == FC_OK);
    decide();
    reach_burn(0);
    CHECK(noted(FC_KEPT_PLAN) && (decision.solves[0].outcome == FC_OUT_OF_WORK));
    CHECK(decision.command.ignition_s == stored.flight.burns[0].ignition.time_s);
    CHECK(comes_home() && (ship.firing_count == 1));
}

int main(void)
{
    RUN(adds_a_burn_before_it_breaks_a_size);
    RUN(says_so_where_it_must_break_a_size);
    RUN(keeps_spacing_and_windows_after_an_early_cutoff);
    RUN(says_so_where_a_set_time_has_passed);
    RUN(breaks_a_window_that_lasts_until_entry);
    RUN(flies_a_tcm_before_a_window_that_lasts_until_entry);
    RUN(keeps_a_window_and_says_that_the_azimuth_is_lost);
    RUN(gives_up_the_delta_v_limit_first);
    RUN(gives_up_no_more_flight_time_than_it_must);
    RUN(gives_up_the_azimuth_and_keeps_the_site);
    RUN(falls_back_to_the_corridor_and_stays_there);
    RUN(keeps_a_plan_that_it_cannot_better);
    return checks_report();
}
