#include "check.h"
#include "targeting/guess/numerical/itinerary.h"
#include "targeting/guess/numerical/rough_flight.h"
#include "toy_world.h"

static stored_table stored;
static fc_table table;
static fc_task task;

/* A rough flight knows only point masses. */
static void load_world(void)
{
    const fc_problem problem = toy_problem();
    make_toy_table(&stored, 12u);
    CHECK(fc_table_load(&table, stored.bytes, stored.size) == FC_OK);
    table.field[FC_EARTH].degree = 0;
    table.field[FC_MOON].degree = 0;
    fc_set_task(&task, &table, &problem, 0u, 0.0);
}

static void check_against_the_integrator(const fc_state *start, double end_s)
{
    const fc_flight_rules rules = fc_coast_rules(FC_TIGHT_TOLERANCE);
    fc_launch(&task.flight, &table, &rules, start, end_s);
    while (task.flight.status == FC_FLYING) {
        (void)fc_advance(&task.flight);
    }
    const fc_state truth = fc_present_state(&task.flight);
    fc_rough_flight flight = fc_new_rough_flight(NULL);
    const fc_state end = fc_rough_leg(&flight, &task, start, end_s);
    CHECK((task.flight.status == FC_AT_END_TIME) && !flight.lost);
    CHECK((end.center == truth.center) && (end.time_s == end_s));
    CHECK_NEAR(fc_norm(fc_sub(end.position_km, truth.position_km)), 0.0, 500.0);
    CHECK_NEAR(fc_norm(fc_sub(end.velocity_km_s, truth.velocity_km_s)), 0.0, 0.005);
}

static void a_rough_flight_follows_the_true_one_both_ways(void)
{
    const fc_state escaping = {5.0 * DAY_S, FC_MOON, {1900.0, 0.0, 0.0}, {0.0, -2.3, -0.8}};
    const fc_state distant = {5.0 * DAY_S, FC_MOON, {40000.0, 45000.0, 9000.0}, {0.2, -0.2, 0.0}};
    check_against_the_integrator(&escaping, 7.5 * DAY_S);
    check_against_the_integrator(&escaping, 2.5 * DAY_S);
    check_against_the_integrator(&distant, 10.0 * DAY_S);
    check_against_the_integrator(&distant, 0.5 * DAY_S);
}

static void it_passes_through_the_moon_and_says_how_deep(void)
{
    const fc_state falling = {DAY_S, FC_MOON, {8000.0, 0.0, 0.0}, {-1.5, 0.2, 0.0}};
    fc_rough_flight flight = fc_new_rough_flight(NULL);
    (void)fc_rough_leg(&flight, &task, &falling, 1.2 * DAY_S);
    /* The conic's perilune, from its angular momentum and energy. */
    const double p_km = 1600.0 * 1600.0 / TOY_MOON_MU;
    const double e = fc_sqrt(1.0 + (p_km * (2.29 - (2.0 * TOY_MOON_MU / 8000.0)) / TOY_MOON_MU));
    CHECK(!flight.lost);
    CHECK_NEAR(flight.lowest_km[FC_MOON], p_km / (1.0 + e), 1.0);
}

static void it_is_lost_past_the_table_or_its_steps(void)
{
    const fc_state distant = {DAY_S, FC_EARTH, {0.0, -300000.0, 0.0}, {1.0, 0.0, 0.0}};
    const fc_state low = toy_problem().state;
    fc_rough_flight flight = fc_new_rough_flight(NULL);
    (void)fc_rough_leg(&flight, &task, &distant, 13.0 * DAY_S);
    CHECK(flight.lost);
    flight = fc_new_rough_flight(NULL);
    CHECK(fc_rough_leg(&flight, &task, &low, 10.0 * DAY_S).time_s < (10.0 * DAY_S));
    CHECK(flight.lost);
}

static void a_flyby_keeps_the_states_that_it_is_given(void)
{
    const fc_state arriving = {3.0 * DAY_S, FC_MOON, {1500.0, -900.0, 700.0}, {0.7, 2.1, 0.4}};
    const fc_vec3 leaving_km_s = {0.9, 2.2, 0.1};
    fc_itinerary itinerary = {0};
    fc_state before;
    fc_state after;
    fc_set_flyby(&task, &arriving, leaving_km_s, &itinerary);
    fc_flyby_states(&task, &itinerary, &before, &after);
    CHECK_NEAR(fc_norm(fc_sub(after.position_km, arriving.position_km)), 0.0, 1e-9);
    CHECK_NEAR(fc_norm(fc_sub(before.velocity_km_s, arriving.velocity_km_s)), 0.0, 1e-12);
    CHECK_NEAR(fc_norm(fc_sub(after.velocity_km_s, leaving_km_s)), 0.0, 1e-12);
}

int main(void)
{
    load_world();
    a_rough_flight_follows_the_true_one_both_ways();
    it_passes_through_the_moon_and_says_how_deep();
    it_is_lost_past_the_table_or_its_steps();
    a_flyby_keeps_the_states_that_it_is_given();
    return checks_report();
}
