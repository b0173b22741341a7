/* Burns that fly are spoilt in one way at a time, and the closing check names each. */
#include "check.h"
#include "toy_world.h"

static stored_table stored;
static fc_table table;
static fc_workspace workspace;
static fc_plan plan;
static fc_problem posed, problem;
static fc_burn burns[2];
static fc_flight flight;
static fc_miss miss;

static void reset(void)
{
    problem = posed;
    burns[0] = plan.flight.burns[0];
}

static fc_miss_kind verdict(void)
{
    CHECK(fc_check_burns(&table, &problem, burns, &flight, &miss) == FC_OK);
    reset();
    return miss.kind;
}

/* A second burn, which does nothing. */
static void add_impulse(double time_s)
{
    problem.burn_count = 2;
    problem.burns[1].id = 1;
    burns[1] = (fc_burn){.ignition.time_s = time_s};
}

static void test_propellant(void)
{
    /* 30 kN at 300 s burns 10.197 kg a second. */
    const double burnt_kg = 30000.0 / (300.0 * 9.80665) * burns[0].duration_s;
    problem.limits.propellant_kg = (fc_optional){true, burnt_kg + 0.01};
    CHECK(verdict() == FC_MISS_NOTHING);
    problem.limits.propellant_kg = (fc_optional){true, burnt_kg - 0.01};
    CHECK(verdict() == FC_MISS_PROPELLANT);
    CHECK_NEAR(miss.value, burnt_kg, 1e-6);
    burns[0].duration_s = 2000.0;
    CHECK(verdict() == FC_MISS_PROPELLANT && miss.limit == posed.mass_kg);
}

static void test_order_of_burns(void)
{
    const double ignition_s = burns[0].ignition.time_s;
    add_impulse(ignition_s + DAY_S);
    CHECK(verdict() == FC_MISS_NOTHING);
    add_impulse(ignition_s + 1.0); /* while the first still burns */
    CHECK(verdict() == FC_MISS_BURN_TIME && miss.index == 1);
    add_impulse(plan.flight.end.time_s + 1000.0); /* after entry */
    CHECK(verdict() == FC_MISS_NO_PATH);
    burns[0].ignition.time_s = -1.0;
    CHECK(verdict() == FC_MISS_BURN_TIME && miss.index == 0);

    add_impulse(plan.flight.end.time_s - 1.0); /* still burning at entry */
    problem.burns[1].finite = true;
    problem.burns[1].engine = (fc_engine){1e-3, 300.0, 1.0};
    burns[1].duration_s = 100.0;
    burns[1].direction.x = burns[1].throttle = 1.0;
    CHECK(verdict() == FC_MISS_NO_PATH);
}

static void test_paths_that_never_enter(void)
{
    burns[0].direction =
        (fc_vec3){-burns[0].direction.x, -burns[0].direction.y, -burns[0].direction.z};
    CHECK(verdict() == FC_MISS_LUNAR_FLOOR && miss.value < 0.0);
    burns[0].duration_s *= 1.5;
    CHECK(verdict() == FC_MISS_NO_PATH);
}

static void test_a_range_across_the_cut(void)
{
    const double longitude = plan.flight.entry[FC_ENTRY_LONGITUDE];
    fc_range *range = &problem.entry.target[FC_ENTRY_LONGITUDE];
    *range = (fc_range){true, longitude + 0.2, longitude + 0.1}; /* all but a sliver */
    CHECK(verdict() == FC_MISS_NOTHING);
    *range = (fc_range){true, longitude + 0.1, longitude - 0.1}; /* and now we are in the sliver */
    CHECK(verdict() == FC_MISS_ENTRY_TARGET && miss.index == FC_ENTRY_LONGITUDE);
}

int main(void)
{
    make_toy_table(&stored, 5u);
    CHECK(fc_table_load(&table, stored.bytes, stored.size) == FC_OK);
    posed = toy_problem();
    posed.mass_kg = 15000.0;
    posed.burns[0] = (fc_burn_request){.finite = true, .engine = {30000.0, 300.0, 1.0}};
    fc_settings settings = fc_default_settings();
    settings.trim = false;
    CHECK(fc_begin(&workspace, &table, &posed, &settings) == FC_OK);
    CHECK(fc_finish(&workspace) == FC_OK && fc_get_plan(&workspace, &plan) == FC_OK);
    CHECK(plan.outcome == FC_CONVERGED);
    reset();
    test_propellant();
    test_order_of_burns();
    test_paths_that_never_enter();
    test_a_range_across_the_cut();
    return checks_report();
}
