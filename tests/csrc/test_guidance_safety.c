/* The burn to safety, which keeps the vehicle off the Moon when there is no plan. */
#include "bench.h"

/* The lowest floor, and its margin. */
#define SAFE_KM 30.0

/* No solve can end in one step, so there is never a plan. */
static void start_unable_to_plan(fc_state state)
{
    mission.problem.state = state;
    mission.rules.step_limit = 1;
    start();
    CHECK(noted(FC_SAW_LOW_PASS) && (plan.outcome == FC_NO_PLAN_YET));
}

static void reach_safety_burn(void)
{
    reach_burn(ANY_BURN);
    CHECK(noted(FC_SAFETY_BURN) && (decision.command.id >= FC_FIRST_ADDED_ID));
}

static double perilune_km(fc_vec3 position_km, fc_vec3 velocity_km_s)
{
    const double h = fc_norm(fc_cross(position_km, velocity_km_s));
    const double c3 =
        fc_dot(velocity_km_s, velocity_km_s) - (2.0 * TOY_MOON_MU / fc_norm(position_km));
    const double eccentricity = sqrt(1.0 + (c3 * h * h / (TOY_MOON_MU * TOY_MOON_MU)));
    return (h * h / (TOY_MOON_MU * (1.0 + eccentricity))) - MOON_KM;
}

/* By brute force: a bisection for the size in each direction of the orbit's plane. */
static double least_impulse_km_s(const fc_state *state)
{
    const fc_vec3 up = fc_unit(state->position_km);
    const fc_vec3 along = fc_unit(fc_cross(fc_cross(up, state->velocity_km_s), up));
    double least_km_s = NEVER;
    for (int degrees = -30; degrees <= 90; degrees += 2) {
        const fc_vec3 aim =
            fc_combine(sin(degrees * FC_DEGREE), up, cos(degrees * FC_DEGREE), along);
        double low = 0.0, high = 0.5;
        for (int i = 0; i < 20; i++) {
            const double middle = 0.5 * (low + high);
            const fc_vec3 velocity = fc_add_scaled(state->velocity_km_s, middle, aim);
            *((perilune_km(state->position_km, velocity) < SAFE_KM) ? &low : &high) = middle;
        }
        least_km_s = fmin(least_km_s, high);
    }
    return least_km_s;
}

static void check_passes_at(double least_km, double most_km)
{
    fly_until(now_s() + (3.0 * FC_HOUR));
    CHECK(ship.fate == FC_REACHED_END_TIME);
    CHECK((ship.lowest_km > least_km) && (ship.lowest_km < most_km));
}

/* The vis-viva equation gives the least burn at apolune. */
static void waits_for_apolune(void)
{
    const double apolune_km = MOON_KM + 1500.0, axis_km = MOON_KM + 700.0;
    const double speed_km_s = fc_norm(at_apsis(1500.0, -100.0).velocity_km_s);
    const double radius_km = MOON_KM + 500.0;
    const double along_km_s = speed_km_s * apolune_km / radius_km;
    const double up_km_s =
        sqrt((TOY_MOON_MU * ((2.0 / radius_km) - (1.0 / axis_km))) - (along_km_s * along_km_s));
    set_mission();
    start_unable_to_plan(lunar_state(500.0, up_km_s, along_km_s));
    CHECK(decision.action == FC_COAST);
    CHECK_NEAR(decision.lowest_altitude_km.value, -100.0, 3.0);
    reach_safety_burn();
    coast_to(decision.command.ignition_s);
    CHECK_NEAR(fc_norm(ship.state.position_km), apolune_km, 3.0);
    CHECK_NEAR(decision.command.dv_km_s,
               fc_norm(at_apsis(1500.0, SAFE_KM).velocity_km_s) - speed_km_s, 1e-3);
    check_passes_at(SAFE_KM - 2.0, SAFE_KM + 3.0);
    CHECK(ship.firing_count == 1);
}

static void spends_little_over_the_least_impulse(void)
{
    const fc_state falls[] = {lunar_state(1000.0, -0.3, 1.1), lunar_state(300.0, -0.3, 1.55),
                              lunar_state(3000.0, -1.3, 0.6)};
    for (int i = 0; i < 6; i++) {
        set_mission();
        if ((i % 2) == 1) {
            make_impulsive();
        }
        start_unable_to_plan(falls[i / 2]);
        reach_safety_burn();
        CHECK_NEAR(decision.command.ignition_s, mission.rules.notice_s, 1e-6);
        coast_to(decision.command.ignition_s);
        const double least_km_s = least_impulse_km_s(&ship.state);
        CHECK_NEAR(decision.command.dv_km_s, 1.03 * least_km_s, 0.05 * least_km_s);
        check_passes_at(SAFE_KM - 3.0, SAFE_KM + 5.0);
    }
}

static void climbs_out_on_a_weak_engine(void)
{
    set_mission();
    mission.engines[MAIN].thrust_n = 4000.0;
    start_unable_to_plan(lunar_state(60.0, -0.12, 1.68));
    CHECK(decision.lowest_altitude_km.value < -10.0);
    reach_safety_burn();
    CHECK(decision.command.duration_s > 100.0);
    check_passes_at(5.0, SAFE_KM + 5.0);
}

static void burns_what_it_has_only_where_that_clears_the_surface(void)
{
    set_mission();
    start_unable_to_plan(at_apsis(1500.0, -100.0));
    const double whole_kg = decision.command.duration_s * 30000.0 / (320.0 * 9.80665);
    const double shares[] = {0.9, 0.3};
    for (int i = 0; i < 2; i++) {
        CHECK(start_with(NULL) == FC_OK);
        ship.propellant_kg = shares[i] * whole_kg;
        decide();
        CHECK((decision.action == FC_FIRE) == (i == 0));
        fly_until(2.0 * FC_HOUR);
        CHECK((ship.fate == FC_REACHED_LUNAR_SURFACE) == (i == 1));
    }
}

static void tries_a_failed_burn_to_safety_again(void)
{
    set_mission();
    start_unable_to_plan(at_apsis(1500.0, -100.0));
    burn(0.3);
    ship.lost_engines = 1u << MAIN;
    decide();
    CHECK(noted(FC_SAFETY_BURN) && (decision.command.engine == AUXILIARY));
    check_passes_at(SAFE_KM - 3.0, SAFE_KM + 5.0);
}

static void breaks_a_window_only_to_save_the_crew(void)
{
    const double ends_s[] = {300.0, 3.0 * FC_HOUR};
    for (int i = 0; i < 2; i++) {
        set_mission();
        mission.problem.limits.window_count = 1;
        mission.problem.limits.no_burn_windows[0] = (fc_window){0.0, ends_s[i]};
        start_unable_to_plan(at_apsis(1500.0, -100.0));
        reach_safety_burn();
        CHECK((decision.command.ignition_s > ends_s[i]) == (i == 0));
        CHECK(decision.given_up == ((i == 0) ? 0u : FC_GAVE_UP_BURN_LIMITS));
        check_passes_at(SAFE_KM - 3.0, SAFE_KM + 5.0);
    }
}

/* The plan's first burn comes too late to be trusted with the pass. */
static void plans_from_the_safe_orbit(void)
{
    set_mission();
    mission.problem.burn_count = 2;
    mission.problem.state = at_apsis(8000.0, -100.0);
    mission.problem.limits.lunar_altitude_km = 20.0;
    start();
    CHECK(comes_home() && (ship.lowest_km > 20.0));
    CHECK(((ship.firings[0].notes & FC_SAFETY_BURN) != 0u) && (ship.firings[1].id <= 1));
}

static void leaves_the_pass_to_a_plan_that_lifts_it(void)
{
    set_mission();
    mission.problem.state = at_apsis(100.0, -60.0);
    mission.problem.state.position_km.x *= -1.0;
    start();
    CHECK(decision.lowest_altitude_km.value < 0.0);
    CHECK(comes_home() && (ship.lowest_km > 15.0) && ((ship.notes & FC_SAFETY_BURN) == 0u));
}

int main(void)
{
    RUN(waits_for_apolune);
    RUN(spends_little_over_the_least_impulse);
    RUN(climbs_out_on_a_weak_engine);
    RUN(burns_what_it_has_only_where_that_clears_the_surface);
    RUN(tries_a_failed_burn_to_safety_again);
    RUN(breaks_a_window_only_to_save_the_crew);
    RUN(plans_from_the_safe_orbit);
    RUN(leaves_the_pass_to_a_plan_that_lifts_it);
    return checks_report();
}
