/* Landing sites and a target line, in the targeter and in flight. The toy Moon goes round the
 * equator, and so does a return from its plane: the sites are a ring there. */
#include "bench.h"

#define EARTH_KM 6378.137
#define SITES_APART (30.0 * FC_DEGREE)
#define NEAR_KM 2000.0
#define FAR_KM 4500.0
#define ACROSS_KM 400.0
#define LINE_SLOPE (-0.5 * FC_DEGREE) /* for each km/s */

static moment homeward;

static void set_sites(int32_t count)
{
    set_mission();
    fc_entry *entry = &mission.problem.entry;
    entry->target[FC_ENTRY_FLIGHT_PATH_ANGLE].set = false;
    entry->line_count = 2;
    entry->target_line[0] = (fc_line_point){10.0, ENTRY_ANGLE - LINE_SLOPE};
    entry->target_line[1] = (fc_line_point){12.0, ENTRY_ANGLE + LINE_SLOPE};
    entry->site_count = count;
    for (int32_t i = 0; i < count; i++) {
        entry->sites[i] = (fc_site){0.0, (1 - i) * SITES_APART, NEAR_KM, FAR_KM, ACROSS_KM};
    }
    mission.rules.silence_s = 4.0 * FC_HOUR;
}

/* By Napier's rules, in the right triangle of entry, the site, and its foot on the track. */
static bool can_reach(int32_t index)
{
    const double latitude = entered_at(FC_ENTRY_GEOCENTRIC_LATITUDE);
    const double east =
        mission.problem.entry.sites[index].longitude_rad - entered_at(FC_ENTRY_LONGITUDE);
    const double azimuth = entered_at(FC_ENTRY_AZIMUTH);
    const double to_east = sin(east), to_north = -sin(latitude) * cos(east);
    const double along = (to_east * sin(azimuth)) + (to_north * cos(azimuth));
    const double across = (to_east * cos(azimuth)) - (to_north * sin(azimuth));
    const double downrange_km = EARTH_KM * atan2(along, cos(latitude) * cos(east));
    return (downrange_km > NEAR_KM) && (downrange_km < FAR_KM) &&
           (fabs(across) < sin(ACROSS_KM / EARTH_KM));
}

static bool comes_home_on_the_line(void)
{
    fly_until(NEVER);
    coast_to(NEVER);
    const double wanted = ENTRY_ANGLE + (LINE_SLOPE * (entered_at(FC_ENTRY_SPEED) - 11.0));
    return fabs(entered_at(FC_ENTRY_FLIGHT_PATH_ANGLE) - wanted) < (0.05 * FC_DEGREE);
}

static void solve(const fc_settings *settings)
{
    CHECK(fc_begin(&workspace, &table, &mission.problem, settings) == FC_OK);
    CHECK((fc_finish(&workspace) == FC_OK) && (fc_get_plan(&workspace, &plan) == FC_OK));
}

static void takes_the_cheapest_site_unless_told_to_keep_the_first(void)
{
    fc_settings settings = fc_default_settings();
    set_sites(3);
    const fc_entry all = mission.problem.entry;
    double alone_km_s[3];
    int32_t cheapest = 0;
    for (int32_t i = 0; i < 3; i++) {
        mission.problem.entry.site_count = 1;
        mission.problem.entry.sites[0] = all.sites[i];
        solve(&settings);
        CHECK((plan.outcome == FC_CONVERGED) && plan.flight.landing.in_reach);
        alone_km_s[i] = plan.flight.total_dv_km_s;
        cheapest = (alone_km_s[i] < alone_km_s[cheapest]) ? i : cheapest;
    }
    mission.problem.entry = all;
    solve(&settings);
    CHECK((cheapest != 0) && (plan.flight.landing.site == cheapest));
    CHECK(plan.flight.total_dv_km_s == alone_km_s[cheapest]);

    /* A solve that is cut short between two sites keeps the plan that it has. */
    settings.step_limit = plan.effort.steps / 2;
    solve(&settings);
    CHECK((plan.outcome == FC_CONVERGED) && plan.flight.landing.in_reach);

    settings = fc_default_settings();
    settings.keep_first_site = true;
    solve(&settings);
    CHECK((plan.flight.landing.site == 0) && (plan.flight.total_dv_km_s == alone_km_s[0]));
}

static void names_the_range_that_is_missed(void)
{
    const fc_settings settings = fc_default_settings();
    set_sites(1);
    solve(&settings);
    fc_site *site = &mission.problem.entry.sites[0];
    fc_flight flight;
    fc_miss miss;
    site->geodetic_latitude_rad = 20.0 * FC_DEGREE;
    CHECK(fc_check_burns(&table, &mission.problem, plan.flight.burns, &flight, &miss) == FC_OK);
    CHECK((miss.kind == FC_MISS_CROSSRANGE) && (miss.limit == -ACROSS_KM)); /* north is left */
    CHECK(!flight.landing.in_reach && (miss.value == flight.landing.crossrange_km));
    *site = (fc_site){0.0, site->longitude_rad, 6000.0, 7000.0, ACROSS_KM};
    CHECK(fc_check_burns(&table, &mission.problem, plan.flight.burns, &flight, &miss) == FC_OK);
    CHECK((miss.kind == FC_MISS_DOWNRANGE) && (miss.limit == 6000.0));
}

static void holds_its_site_with_no_fault(void)
{
    set_sites(FC_MAX_SITES);
    start();
    const fc_landing planned = decision.landing;
    CHECK(planned.in_reach && (planned.downrange_km > (NEAR_KM + 55.0)) &&
          (planned.downrange_km < (FAR_KM - 55.0)));
    fly_through(0, 1.0);
    fly_until(30.0 * FC_HOUR);
    mark(&homeward);
    CHECK(comes_home_on_the_line() && can_reach(planned.site));
    CHECK((ship.notes == 0u) && (decision.landing.site == planned.site));
}

/* A push straight down leaves the corridor much as it was. It brings entry hours forward, to where
 * a site further east is within reach. */
static void fall_faster(double km_s)
{
    ship.state.velocity_km_s =
        fc_add_scaled(ship.state.velocity_km_s, -km_s, fc_unit(ship.state.position_km));
}

static void pays_to_hold_its_site_while_it_can(void)
{
    go_back_to(&homeward);
    const int32_t held = decision.landing.site;
    fall_faster(0.08);
    decide();
    CHECK(comes_home_on_the_line() && can_reach(held));
    CHECK(((ship.notes & FC_DIVERTED) == 0u) && (decision.given_up == 0u));
}

static void diverts_before_it_gives_up_sites(void)
{
    static uint8_t saved[FC_SAVED_GUIDANCE_BYTES];
    size_t size;
    go_back_to(&homeward);
    const int32_t held = decision.landing.site;
    fall_faster(0.08);
    leak_to(100.0);
    decide();
    fly_until(40.0 * FC_HOUR);
    const fc_landing diverted = decision.landing;
    CHECK(((ship.notes & FC_DIVERTED) != 0u) && diverted.in_reach && (diverted.site != held));

    CHECK(fc_guidance_save(&guidance, saved, sizeof saved, &size) == FC_OK);
    memset(&guidance, 0x5A, sizeof guidance);
    CHECK(fc_guidance_restore(&guidance, &workspace, &table, saved, size) == FC_OK);
    ship.notes = 0u;
    decide();
    CHECK(comes_home_on_the_line() && can_reach(diverted.site));
    CHECK(((ship.notes & FC_DIVERTED) == 0u) && (decision.given_up == 0u));
}

static void gives_up_its_only_site_for_the_corridor(void)
{
    set_sites(1);
    start();
    fly_through(0, 1.0);
    fly_until(30.0 * FC_HOUR);
    fall_faster(0.08);
    leak_to(100.0);
    decide();
    CHECK(comes_home_on_the_line() && !can_reach(0));
    CHECK((decision.given_up == FC_GIVE_UP_SITE) && !decision.landing.in_reach);
}

int main(void)
{
    RUN(takes_the_cheapest_site_unless_told_to_keep_the_first);
    RUN(names_the_range_that_is_missed);
    RUN(holds_its_site_with_no_fault);
    RUN(pays_to_hold_its_site_while_it_can);
    RUN(diverts_before_it_gives_up_sites);
    RUN(gives_up_its_only_site_for_the_corridor);
    return checks_report();
}
