/* The core when its limits are filled. test_limits.py also runs this under other limits. */
#include "check.h"
#include "records/records.h"
#include "toy_world.h"

static stored_table stored;
static fc_table table;
static fc_workspace workspace;
static fc_plan plan;
static fc_mission mission, copy;

/* The windows are ten minutes long, one in every hour from the start. */
static void plans_with_every_burn_and_window(void)
{
    fc_problem problem = toy_problem();
    problem.limits.missed_burn_altitude_km = (fc_optional){true, 30.0};
    problem.burn_count = FC_MAX_BURNS;
    for (int i = 0; i < FC_MAX_BURNS; i++) {
        problem.burns[i].id = i;
        problem.burns[i].max_dv_km_s = (fc_optional){true, 1.5};
    }
    problem.limits.window_count = FC_MAX_NO_BURN_WINDOWS;
    for (int i = 0; i < FC_MAX_NO_BURN_WINDOWS; i++) {
        problem.limits.no_burn_windows[i] = (fc_window){3600.0 * i, 3600.0 * i + 600.0};
    }
    fc_settings settings = fc_default_settings();
    settings.candidates = 1;
    CHECK(fc_begin(&workspace, &table, &problem, &settings) == FC_OK);
    CHECK(fc_finish(&workspace) == FC_OK && fc_get_plan(&workspace, &plan) == FC_OK);
    CHECK(plan.outcome == FC_CONVERGED && plan.flight.burn_count == FC_MAX_BURNS);
    /* Escape from this orbit alone takes 0.677 km/s. */
    CHECK(plan.flight.total_dv_km_s > 0.677 && plan.flight.total_dv_km_s < 1.0);
    for (int i = 0; i < plan.flight.burn_count; i++) {
        const double time_s = plan.flight.burns[i].ignition.time_s;
        const int hour = (int)(time_s / 3600.0);
        CHECK(hour >= FC_MAX_NO_BURN_WINDOWS || time_s - 3600.0 * hour >= 600.0);
    }
}

/* After the problem come the burns' engines, six at the least, and then the count of engines. */
static void a_mission_has_the_same_bytes_under_any_limits(int32_t burn_count)
{
    static uint8_t bytes[sizeof mission];
    mission.problem = toy_problem();
    mission.problem.burn_count = burn_count;
    mission.burn_engines[burn_count - 1] = FC_IMPULSE;
    mission.engine_count = FC_MAX_ENGINES;
    mission.tcm_count = FC_MAX_TCMS;
    const fc_wire blank = {.bytes = bytes, .size = sizeof bytes, .version = FC_RECORDS_VERSION};
    fc_wire problem = blank, whole = blank;
    fc_wire_problem(&problem, &mission.problem);
    fc_wire_mission(&whole, &mission);
    const size_t slots = burn_count > 6 ? (size_t)burn_count : 6u;
    CHECK(!whole.failed && fc_decode_u32(&bytes[problem.at + 4u * slots]) == FC_MAX_ENGINES);

    fc_wire back = {.source = bytes, .size = whole.at, .reading = true, .version = whole.version};
    fc_wire_mission(&back, &copy);
    CHECK(!back.failed && back.at == whole.at && copy.tcm_count == FC_MAX_TCMS);
    CHECK(copy.burn_engines[burn_count - 1] == FC_IMPULSE);
}

int main(void)
{
    make_toy_table(&stored, 6u);
    CHECK(fc_table_load(&table, stored.bytes, stored.size) == FC_OK);
    plans_with_every_burn_and_window();
    a_mission_has_the_same_bytes_under_any_limits(1);
    a_mission_has_the_same_bytes_under_any_limits(FC_MAX_BURNS);
    return checks_report();
}
