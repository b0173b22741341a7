/* The coasts after a missed burn: the search against a dense sweep of stops, Level II's rows
 * against central differences, and what a solve makes of the floor. */
#include "check.h"
#include "dynamics/lunar_outlook.h"
#include "targeting/correct/missed_burn_rows.h"
#include "toy_world.h"

#define MASS_KG 20000.0

static stored_table stored;
static fc_table table;
static fc_task task;
static fc_missed_rows rows;
static const fc_engine engine = {30000.0, 320.0, 0.3};

static void set_task(double floor_km, double coast_s)
{
    fc_problem problem = toy_problem();
    problem.burns[0] = (fc_burn_request){.finite = true, .engine = engine};
    problem.limits.missed_burn_altitude_km = (fc_optional){true, floor_km};
    problem.limits.missed_burn_coast_s = coast_s;
    fc_set_task(&task, &table, &problem, 0u, 0.0);
}

static fc_point burn_at(fc_vec3 position_km, fc_vec3 velocity_km_s, fc_vec3 kick_km_s,
                        fc_vec3 steering_1_s)
{
    return (fc_point){{{1000.0, FC_MOON, position_km, velocity_km_s}, 0, false},
                      {kick_km_s, steering_1_s, 0.8}};
}

/* A turn of the plane by 60 degrees, which halfway through leaves too little speed for the orbit.
 */
static fc_point plane_change(void)
{
    return burn_at(fc_vec(-4000.0, 0.0, 0.0), fc_vec(0.0, 1.05, 0.0), fc_vec(0.02, -0.47, 0.98),
                   fc_vec(1e-5, 0.0, 2e-5));
}

/* The radius of one row, with its slopes left in `rows`. `held` replaces the first dip found. */
static double row_at(const fc_point *point, int wanted, const fc_stop *held)
{
    const fc_arc arc = {.arrival_km_s = point->patch.state.velocity_km_s, .mass_kg = MASS_KG};
    fc_missed_result result = FC_MISSED_WORKING;
    fc_begin_missed_rows(&rows, &task, point, &arc, 1e-13, FC_LOOSE_TOLERANCE, FC_MISSED_REACH_KM);
    while ((result == FC_MISSED_WORKING) ||
           ((result == FC_MISSED_HAS_ROW) && (rows.row != wanted))) {
        task.work = 0;
        result = fc_advance_missed_rows(&rows, &task, point);
        if ((held != NULL) && (rows.stage == FC_MISSED_CHOOSING)) {
            rows.search.dips[0] = *held;
        }
    }
    CHECK(result == FC_MISSED_HAS_ROW);
    return rows.radius_km;
}

static double row_of(const fc_point *point, int wanted)
{
    return row_at(point, wanted, NULL);
}

static double lowest_of_coast(const fc_state *start, double coast_s)
{
    const fc_propagation how = {.method = FC_NYSTROM_86, .tolerance = 1e-10};
    fc_propagation_result coast;
    CHECK(fc_propagate(&table, &how, start, start->time_s + coast_s, &coast) == FC_OK);
    return FC_MOON_RADIUS_KM + coast.lowest_lunar_altitude_km.value;
}

/* By the public propagator alone, from evenly spaced stops. */
static double lowest_of_stops(const fc_point *point, int intervals)
{
    const fc_state *ignition = &point->patch.state;
    const fc_firing firing = fc_fire(&engine, &point->control, ignition->time_s, MASS_KG);
    const fc_propagation how = {.method = FC_NYSTROM_86,
                                .tolerance = 1e-10,
                                .thrust = {point->control.throttle * engine.thrust_n, engine.isp_s,
                                           MASS_KG, firing.law.aim, firing.law.aim_rate_1_s}};
    double lowest_km = FC_HUGE;
    for (int i = 0; i <= intervals; i++) {
        fc_propagation_result burn;
        const double stop_s = ignition->time_s + (firing.duration_s * i / intervals);
        CHECK(fc_propagate(&table, &how, ignition, stop_s, &burn) == FC_OK);
        lowest_km = fc_min(lowest_km, lowest_of_coast(&burn.end, task.missed_coast_s));
    }
    return lowest_km;
}

static void test_the_lowest_stop_lies_between_the_eighths(void)
{
    const fc_point point = plane_change();
    set_task(300.0, 0.0);
    const double found_km = row_of(&point, 1);
    const double swept_km = lowest_of_stops(&point, 200);
    CHECK(found_km > FC_MOON_RADIUS_KM && found_km < lowest_of_stops(&point, 8) - 1.0);
    CHECK(found_km < swept_km + 0.005 && found_km > swept_km - 0.1);
}

/* As the period outgrows the coast, the last perilune, which the tide has lowered most, drops out.
 */
static void test_the_lowest_stop_lies_on_an_edge(void)
{
    for (int i = 0; i < 4; i++) {
        const fc_sincos place = fc_sin_cos(0.3 + (0.4 * i));
        const fc_vec3 ahead = fc_vec(-place.sin, place.cos, 0.0);
        const fc_point point = burn_at(fc_vec(1900.0 * place.cos, 1900.0 * place.sin, 0.0),
                                       fc_scale(1.62, ahead), fc_scale(0.62, ahead), fc_zero());
        set_task(100.0, DAY_S);
        (void)row_of(&point, 0);
        CHECK(fc_lowest_stop_km(&rows.search) < lowest_of_stops(&point, 60) + 0.03);
    }
}

static fc_point nudged(fc_point point, int column, double step)
{
    fc_state *state = &point.patch.state;
    fc_vec3 *vectors[] = {&state->position_km, &state->velocity_km_s, &point.control.kick_km_s,
                          &point.control.steering_1_s};
    if (column < FC_MAP_THRUST) {
        *vectors[column / 3] = fc_add_scaled(*vectors[column / 3], step, fc_axis(column % 3));
    } else if (column == FC_MAP_THRUST) {
        point.control.throttle *= exp(step);
    } else {
        const fc_vec3 gravity = fc_gravity_at(&table, state, NULL);
        state->time_s += step;
        state->position_km = fc_add_scaled(state->position_km, step, state->velocity_km_s);
        state->velocity_km_s = fc_add_scaled(state->velocity_km_s, step, gravity);
    }
    return point;
}

/* Returns the stop that the row stands for. The search places a dip only to 5 m, which would swamp
 * a difference, so the stop is held where it was found. */
static fc_stop check_slopes(fc_point point, int row)
{
    static const double steps[] = {1e-2, 1e-5, 1e-5, 1e-8, 1e-4};
    double slopes[FC_MAP_COLUMNS];
    (void)row_of(&point, row);
    const fc_stop stop = (row == 0) ? rows.search.stops[0] : rows.search.dips[0];
    for (int column = 0; column < FC_MAP_COLUMNS; column++) {
        slopes[column] = rows.slopes[column];
    }
    for (int column = 0; column < FC_MAP_COLUMNS; column++) {
        const double step = (column == FC_MAP_START_TIME) ? 1e-2 : steps[column / 3];
        const fc_point ahead = nudged(point, column, step), behind = nudged(point, column, -step);
        const double difference =
            (row_at(&ahead, row, &stop) - row_at(&behind, row, &stop)) / (2.0 * step);
        CHECK_NEAR(slopes[column], difference, (2e-3 * fabs(difference)) + (2e-5 / step));
    }
    return stop;
}

static void test_slopes(void)
{
    fc_point point = plane_change();
    set_task(300.0, 0.0);
    fc_stop stop = check_slopes(point, 1); /* a perilune, from the middle of the burn */
    CHECK(stop.share > 0.2 && stop.share < 0.8 && !stop.osculating);

    point.patch.state.velocity_km_s.y = 0.9;
    stop = check_slopes(point, 0); /* a burn that never lights */
    CHECK(stop.share == 0.0 && !stop.osculating);
    stop = check_slopes(point, 1); /* a coast that meets the surface */
    CHECK(stop.osculating && stop.radius_km < FC_MOON_RADIUS_KM);

    set_task(1500.0, 2000.0); /* a coast that ends while it still falls, after the whole burn */
    point.control.kick_km_s = fc_vec(0.2, -0.2, 0.05);
    stop = check_slopes(point, 1);
    CHECK(stop.share == 1.0 && fabs(stop.coast_s - 2000.0) < 1e-6);
}

/* Ellipses and hyperbolas, rising and falling, for short coasts and long ones. */
static void test_no_coast_comes_under_its_outlook(void)
{
    for (int i = 0; i < 150; i++) {
        const double radius_km = 1900.0 + (800.0 * (i % 7) * (i % 7));
        const double speed_km_s = fc_sqrt(TOY_MOON_MU / radius_km);
        const fc_sincos place = fc_sin_cos(1.7 * i);
        const fc_vec3 up = fc_vec(place.cos, 0.8 * place.sin, 0.6 * place.sin);
        const fc_vec3 velocity =
            fc_combine(0.3 * speed_km_s * ((i % 3) - 1), up, speed_km_s * (0.8 + (0.2 * (i % 5))),
                       fc_square_to(up, fc_axis(i % 2)));
        const fc_state start = {0.0, FC_MOON, fc_scale(radius_km, up), velocity};
        const double coast_s = FC_HOUR * (1 + (8 * (i % 4)));
        const double least_km = fc_lunar_outlook(&table, &start, coast_s).least_km;
        if (least_km > FC_MOON_RADIUS_KM) {
            CHECK(lowest_of_coast(&start, coast_s) >= fc_min(least_km, radius_km) - 1e-6);
        }
    }
}

static const fc_plan *solved(double floor_km)
{
    static fc_workspace workspace;
    static fc_plan plan;
    fc_problem problem = toy_problem();
    fc_settings settings = fc_default_settings();
    settings.trim = false;
    problem.limits.missed_burn_altitude_km = (fc_optional){true, floor_km};
    plan.outcome = FC_NO_PLAN_YET;
    if (fc_begin(&workspace, &table, &problem, &settings) == FC_OK) {
        CHECK(fc_finish(&workspace) == FC_OK && fc_get_plan(&workspace, &plan) == FC_OK);
    }
    return &plan;
}

/* The toy problem starts on a circular orbit of 100 km, which no burn that is missed can raise. */
static void test_solves(void)
{
    const fc_plan *plan = solved(90.0);
    CHECK(plan->outcome == FC_CONVERGED && plan->flight.lowest_missed_burn_altitude_km.set);
    CHECK_NEAR(plan->flight.lowest_missed_burn_altitude_km.value, 100.0, 2.0);
    plan = solved(110.0);
    CHECK(plan->outcome == FC_INFEASIBLE && plan->blocker.kind == FC_MISS_MISSED_BURN_FLOOR);
    CHECK(plan->blocker.index == 0 && plan->blocker.limit == 110.0);
    CHECK_NEAR(plan->blocker.value, 100.0, 2.0);
    CHECK(solved(-1.0)->outcome == FC_NO_PLAN_YET); /* refused */
}

int main(void)
{
    make_toy_table(&stored, 6u);
    CHECK(fc_table_load(&table, stored.bytes, stored.size) == FC_OK);
    test_the_lowest_stop_lies_between_the_eighths();
    test_the_lowest_stop_lies_on_an_edge();
    test_slopes();
    test_no_coast_comes_under_its_outlook();
    test_solves();
    return checks_report();
}
