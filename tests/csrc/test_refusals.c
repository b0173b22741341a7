/* One faulty member at a time: each public call refuses it, with the status that its header names.
 */
#include "check.h"
#include "toy_world.h"

static stored_table stored;
static fc_table table, unloaded;
static fc_workspace workspace;

/* Sound arguments, which each check spoils and restores. */
static struct arguments {
    fc_problem problem;
    fc_settings settings;
    fc_patch_problem patches;
    fc_plan plan;
    fc_propagation how;
    double end_s;
} sound, a;

static fc_propagation_result result;
static fc_flight flight;
static fc_miss miss;

#define GIVES(status, call, ...)                                                                   \
    do {                                                                                           \
        a = sound;                                                                                 \
        __VA_ARGS__;                                                                               \
        CHECK((call) == (status));                                                                 \
    } while (0)

#define BEGIN fc_begin(&workspace, &table, &a.problem, &a.settings)
#define REPLAN fc_begin_replan(&workspace, &table, &a.problem, &a.settings, &a.plan)
#define CORRECT fc_begin_correction(&workspace, &table, &a.problem, &a.settings, &a.patches)
#define CHECK_BURNS fc_check_burns(&table, &a.problem, a.plan.flight.burns, &flight, &miss)
#define PROPAGATE fc_propagate(&table, &a.how, &a.problem.state, a.end_s, &result)

#define SET(value) ((fc_optional){true, (value)})
#define RANGE(low, high) ((fc_range){true, (low), (high)})

static void make_sound_arguments(void)
{
    const fc_vec3 along = {0.0, 1.0, 0.0};
    sound.problem = toy_problem();
    sound.problem.mass_kg = 1000.0;
    sound.problem.burns[0] = (fc_burn_request){.finite = true, .engine = {500.0, 300.0, 1.0}};
    sound.settings = fc_default_settings();
    sound.patches.point_count = 2;
    sound.patches.points[0] = (fc_patch_point){sound.problem.state, 0, false};
    sound.patches.points[1] = (fc_patch_point){sound.problem.state, FC_NO_BURN, false};
    sound.patches.points[1].state.time_s = 600.0;
    sound.patches.constraint_count = 1;
    sound.patches.constraints[0] =
        (fc_patch_constraint){FC_PATCH_TIME, 1, along, {true, 0.0, 900.0}};
    sound.plan.flight.burn_count = 1;
    sound.plan.flight.burns[0] = (fc_burn){.duration_s = 10.0, .direction = along, .throttle = 1.0};
    sound.plan.patch_point_count = 1;
    sound.plan.patch_points[0] = sound.patches.points[0];
    sound.how = fc_default_propagation();
    sound.how.thrust = (fc_thrust){500.0, 300.0, 1000.0, along, {0.0, 0.0, 0.0}};
    sound.end_s = 60.0;
}

static void test_problems(void)
{
    fc_engine *engine = &a.problem.burns[0].engine;
    fc_range *target = a.problem.entry.target;
    fc_limits *limits = &a.problem.limits;
    GIVES(FC_OK, BEGIN, (void)0);
    GIVES(FC_BAD_STATE, BEGIN, a.problem.state.center = FC_EARTH);
    GIVES(FC_BAD_STATE, BEGIN, a.problem.state.center = (fc_body)2);
    GIVES(FC_BAD_STATE, BEGIN, a.problem.state.time_s = NAN);
    GIVES(FC_BAD_STATE, BEGIN, a.problem.state.velocity_km_s.y = INFINITY);
    GIVES(FC_BAD_VEHICLE, BEGIN, a.problem.mass_kg = INFINITY);
    GIVES(FC_BAD_VEHICLE, BEGIN, engine->thrust_n = 0.0);
    GIVES(FC_BAD_VEHICLE, BEGIN, engine->isp_s = NAN);
    GIVES(FC_BAD_VEHICLE, BEGIN, engine->min_throttle = 0.0);
    GIVES(FC_BAD_VEHICLE, BEGIN, engine->min_throttle = 1.5);
    GIVES(FC_BAD_ENTRY, BEGIN, target[FC_ENTRY_ALTITUDE] = RANGE(100.0, 120.0));
    GIVES(FC_BAD_ENTRY, BEGIN, target[FC_ENTRY_ALTITUDE] = RANGE(-1.0, -1.0));
    GIVES(FC_BAD_ENTRY, BEGIN, target[0].set = false,
          target[FC_ENTRY_RADIUS] = RANGE(120.0, 120.0));
    GIVES(FC_BAD_ENTRY, BEGIN, target[0].set = false, target[FC_ENTRY_RADIUS] = RANGE(6.5e3, 7e3));
    GIVES(FC_BAD_ENTRY, BEGIN, target[FC_ENTRY_FLIGHT_PATH_ANGLE].set = false);
    GIVES(FC_BAD_ENTRY, BEGIN, target[FC_ENTRY_FLIGHT_PATH_ANGLE] = RANGE(0.0, 0.0));
    GIVES(FC_BAD_ENTRY, BEGIN, target[FC_ENTRY_AZIMUTH] = RANGE(0.0, 90.0));
    GIVES(FC_BAD_ENTRY, BEGIN, target[FC_ENTRY_SPEED] = RANGE(-1.0, 11.0));
    GIVES(FC_BAD_ENTRY, BEGIN, target[FC_ENTRY_TIME] = RANGE(2e5, 1e5));
    GIVES(FC_BAD_ENTRY, BEGIN, target[FC_ENTRY_GEODETIC_LATITUDE] = RANGE(0.1, 0.1),
          target[FC_ENTRY_GEOCENTRIC_LATITUDE] = RANGE(0.1, 0.1));
    GIVES(FC_BAD_LIMITS, BEGIN, limits->total_dv_km_s = SET(-1.0));
    GIVES(FC_BAD_LIMITS, BEGIN, limits->latest_entry_s = SET(NAN));
    GIVES(FC_BAD_LIMITS, BEGIN, limits->earliest_ignition_s = SET(INFINITY));
    GIVES(FC_BAD_LIMITS, BEGIN, limits->burn_spacing_s = -1.0);
    GIVES(FC_BAD_LIMITS, BEGIN, limits->window_count = 1, limits->no_burn_windows[0].start_s = 5.0);
    GIVES(FC_BAD_SETTINGS, BEGIN, a.settings.candidates = 0);
    GIVES(FC_BAD_SETTINGS, BEGIN, a.settings.skip_candidates = -1);
    GIVES(FC_BAD_SETTINGS, BEGIN, a.settings.extra_flight_time_s = -1.0);
}

static void add_line_and_site(void)
{
    fc_entry *entry = &a.problem.entry;
    entry->target[FC_ENTRY_FLIGHT_PATH_ANGLE].set = false;
    entry->line_count = 2;
    entry->target_line[0] = (fc_line_point){10.0, -0.1};
    entry->target_line[1] = (fc_line_point){12.0, -0.12};
    entry->site_count = 1;
    entry->sites[0] = (fc_site){0.5, -2.0, 2000.0, 8000.0, 100.0};
}

#define WITH_SITE(status, call, ...) GIVES(status, call, add_line_and_site(), __VA_ARGS__)
#define MEASURE_SITE fc_measure_site(&table, &a.problem.state, false, site, &ranges)

static void test_lines_and_sites(void)
{
    fc_entry *entry = &a.problem.entry;
    fc_site *site = &entry->sites[0];
    fc_site_ranges ranges;
    fc_line_angle angle;
    WITH_SITE(FC_OK, BEGIN, (void)0);
    WITH_SITE(FC_BAD_ENTRY, BEGIN, entry->target[FC_ENTRY_FLIGHT_PATH_ANGLE].set = true);
    WITH_SITE(FC_BAD_ENTRY, BEGIN, entry->line_count = FC_MAX_LINE_POINTS + 1);
    WITH_SITE(FC_BAD_ENTRY, BEGIN, entry->target_line[1].speed_km_s = 10.0);
    WITH_SITE(FC_BAD_ENTRY, BEGIN, entry->target_line[1].flight_path_angle_rad = 0.1);
    WITH_SITE(FC_BAD_ENTRY, BEGIN, entry->target_line[0].flight_path_angle_rad = NAN);
    WITH_SITE(FC_BAD_ENTRY, BEGIN, entry->site_count = FC_MAX_SITES + 1);
    WITH_SITE(FC_BAD_ENTRY, BEGIN, entry->site_count = -1);
    WITH_SITE(FC_BAD_ENTRY, BEGIN, site->geodetic_latitude_rad = 32.0);
    WITH_SITE(FC_BAD_ENTRY, BEGIN, site->longitude_rad = NAN);
    WITH_SITE(FC_BAD_ENTRY, BEGIN, site->least_downrange_km = 9000.0);
    WITH_SITE(FC_BAD_ENTRY, BEGIN, site->most_downrange_km = 30000.0);
    WITH_SITE(FC_BAD_ENTRY, BEGIN, site->crossrange_km = -1.0);
    WITH_SITE(FC_BAD_PLAN, REPLAN, a.plan.flight.landing.site = FC_MAX_SITES);
    WITH_SITE(FC_OK, MEASURE_SITE, (void)0);
    WITH_SITE(FC_BAD_ENTRY, MEASURE_SITE, site->crossrange_km = NAN);
    WITH_SITE(FC_OUTSIDE_TABLE, MEASURE_SITE, a.problem.state.time_s = 1e9);
    WITH_SITE(FC_NULL_ARGUMENT, fc_measure_site(&table, &a.problem.state, false, NULL, &ranges),
              (void)0);
    WITH_SITE(FC_OK, fc_read_target_line(entry, 11.0, &angle), (void)0);
    WITH_SITE(FC_BAD_ENTRY, fc_read_target_line(entry, NAN, &angle), (void)0);
    WITH_SITE(FC_BAD_ENTRY, fc_read_target_line(entry, 11.0, &angle), entry->line_count = 0);
    WITH_SITE(FC_NULL_ARGUMENT, fc_read_target_line(entry, 11.0, NULL), (void)0);
}

static void test_patch_points(void)
{
    const fc_status bad = FC_BAD_PATCH_POINTS;
    fc_patch_point *points = a.patches.points;
    fc_patch_constraint *held = a.patches.constraints;
    GIVES(FC_OK, CORRECT, (void)0);
    GIVES(FC_BAD_SETTINGS, CORRECT, a.settings.step_limit = 0);
    GIVES(FC_BAD_ENTRY, CORRECT, a.problem.entry.target[FC_ENTRY_ALTITUDE].set = false);
    GIVES(bad, CORRECT, a.patches.constraint_count = FC_MAX_PATCH_CONSTRAINTS + 1);
    GIVES(bad, CORRECT, a.problem.state.time_s = 1.0);
    GIVES(bad, CORRECT, points[1].state.time_s = 0.0);
    GIVES(bad, CORRECT, points[1].state.time_s = 9.0 * DAY_S);
    GIVES(bad, CORRECT, points[1].state.position_km.x = 0.0);
    GIVES(bad, CORRECT, points[0].burn = 1);
    GIVES(bad, CORRECT, points[0].burn = FC_NO_BURN);
    GIVES(bad, CORRECT, points[0].burn = FC_NO_BURN, points[1].burn = 0);
    GIVES(bad, CORRECT, held->range.set = false);
    GIVES(bad, CORRECT, held->range.low = 1000.0);
    GIVES(bad, CORRECT, held->kind = FC_PATCH_BURN_SIZE);
    GIVES(bad, CORRECT, held->kind = FC_PATCH_BURN_SIZE, held->point = 0, held->range.set = false);
    GIVES(bad, CORRECT, held->kind = FC_PATCH_POSITION, held->vector.x = NAN);
    GIVES(bad, CORRECT, held->kind = FC_PATCH_VELOCITY_AFTER, held->vector.x = NAN);
    GIVES(bad, CORRECT, held->kind = FC_PATCH_VELOCITY_AFTER, held->point = 0);
    GIVES(FC_OK, CORRECT, held->kind = FC_PATCH_VELOCITY_AFTER);
    GIVES(bad, CORRECT, held->kind = (fc_patch_constraint_kind)99);
    CHECK(fc_begin_correction(&workspace, &table, &a.problem, &a.settings, NULL) ==
          FC_NULL_ARGUMENT);
}

static void test_plans_and_burns(void)
{
    fc_burn *burn = a.plan.flight.burns;
    GIVES(FC_OK, REPLAN, (void)0);
    GIVES(FC_BAD_BURNS, REPLAN, a.problem.burn_count = 0);
    GIVES(FC_BAD_PLAN, REPLAN, a.plan.flight.burn_count = FC_MAX_BURNS + 1);
    GIVES(FC_BAD_PLAN, REPLAN, a.plan.patch_points[0].burn = 1);
    GIVES(FC_BAD_PLAN, REPLAN, a.plan.patch_points[0].state.time_s = NAN);
    GIVES(FC_BAD_PLAN, REPLAN, burn->ignition.time_s = NAN);
    GIVES(FC_BAD_PLAN, REPLAN, burn->ignition.center = (fc_body)2);
    GIVES(FC_BAD_PLAN, REPLAN, burn->delta_v_km_s.z = NAN);
    GIVES(FC_BAD_PLAN, REPLAN, burn->direction.z = INFINITY);
    GIVES(FC_BAD_PLAN, REPLAN, burn->direction_rate_1_s.z = NAN);
    GIVES(FC_BAD_PLAN, REPLAN, burn->throttle = NAN);
    GIVES(FC_BAD_PLAN, CHECK_BURNS, burn->duration_s = -1.0);
    GIVES(FC_BAD_PLAN, CHECK_BURNS, burn->throttle = 0.0);
    GIVES(FC_BAD_PLAN, CHECK_BURNS, burn->direction.y = 0.0);
    GIVES(FC_BAD_ENTRY, CHECK_BURNS, a.problem.entry = (fc_entry){.earth_relative = false});
    a = sound;
    CHECK(fc_begin_replan(&workspace, &table, &a.problem, &a.settings, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_check_burns(&table, &a.problem, NULL, &flight, &miss) == FC_NULL_ARGUMENT);
    CHECK(fc_check_burns(&table, &a.problem, burn, NULL, &miss) == FC_NULL_ARGUMENT);
    CHECK(fc_check_burns(&table, &a.problem, burn, &flight, NULL) == FC_NULL_ARGUMENT);
}

static void test_propagation(void)
{
    fc_thrust *thrust = &a.how.thrust;
    GIVES(FC_OK, PROPAGATE, (void)0);
    GIVES(FC_BAD_STATE, PROPAGATE, a.problem.state.position_km.x = 100.0);
    GIVES(FC_OUTSIDE_TABLE, PROPAGATE, a.end_s = -1.0);
    GIVES(FC_BAD_SETTINGS, PROPAGATE, a.how.method = (fc_method)9);
    GIVES(FC_BAD_SETTINGS, PROPAGATE, a.how.tolerance = 0.0);
    GIVES(FC_BAD_SETTINGS, PROPAGATE, a.how.tolerance = 0.1);
    GIVES(FC_BAD_SETTINGS, PROPAGATE, a.how.extra_acceleration_km_s2.x = NAN);
    GIVES(FC_BAD_SETTINGS, PROPAGATE, a.how.stop_altitude_km = SET(NAN));
    GIVES(FC_BAD_SETTINGS, PROPAGATE, a.how.stop_radius_km = SET(NAN));
    GIVES(FC_BAD_VEHICLE, PROPAGATE, thrust->thrust_n = -1.0);
    GIVES(FC_BAD_VEHICLE, PROPAGATE, thrust->isp_s = 0.0);
    GIVES(FC_BAD_VEHICLE, PROPAGATE, thrust->mass_kg = 0.0);
    GIVES(FC_BAD_VEHICLE, PROPAGATE, thrust->mass_kg = INFINITY);
    GIVES(FC_BAD_VEHICLE, PROPAGATE, a.end_s = 6000.0); /* 1020 kg would burn */
    GIVES(FC_BAD_VEHICLE, PROPAGATE, thrust->direction.y = 0.0);
    GIVES(FC_BAD_VEHICLE, PROPAGATE, thrust->direction.y = NAN);
    GIVES(FC_BAD_VEHICLE, PROPAGATE, thrust->direction_rate_1_s.y = NAN);
}

static void test_samples(void)
{
    const double times_s[3] = {2000.0, 1000.0, 3000.0};
    const fc_propagation how = fc_default_propagation();
    fc_state start = sound.problem.state, states[3];
    CHECK(fc_sample(&table, &how, &start, times_s, 0u, states) == FC_OK);
    CHECK(fc_sample(&table, &how, &start, times_s, 3u, states) == FC_BAD_SETTINGS);
    CHECK(fc_sample(&table, &how, &start, NULL, 1u, states) == FC_NULL_ARGUMENT);
    CHECK(fc_sample(&table, &how, &start, times_s, 1u, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_sample(&table, &how, NULL, times_s, 1u, states) == FC_NULL_ARGUMENT);
    CHECK(fc_sample(&table, NULL, &start, times_s, 1u, states) == FC_NULL_ARGUMENT);
    start.velocity_km_s = (fc_vec3){0.0, 0.0, 0.0}; /* it falls to the centre in 1250 s */
    CHECK(fc_sample(&table, &how, &start, times_s, 1u, states) == FC_INTEGRATION_FAILED);
    CHECK(fc_propagate(&table, &how, &start, 2000.0, &result) == FC_INTEGRATION_FAILED);
    start.position_km.x = 100.0;
    CHECK(fc_sample(&table, &how, &start, times_s, 1u, states) == FC_BAD_STATE);
}

static void test_queries(void)
{
    const fc_state *state = &sound.problem.state;
    const fc_state centre = {.center = FC_MOON};
    fc_state moved;
    fc_vec3 vector, axes[3];
    fc_entry_values values;
    CHECK(fc_propagate(&table, &sound.how, state, 1.0, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_gravity(&table, state, NULL, axes) == FC_NULL_ARGUMENT);
    CHECK(fc_gravity(&table, state, &vector, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_gravity(&table, NULL, &vector, axes) == FC_NULL_ARGUMENT);
    CHECK(fc_gravity(&unloaded, state, &vector, axes) == FC_BAD_TABLE);
    CHECK(fc_gravity(&table, &centre, &vector, axes) == FC_BAD_STATE);
    CHECK(fc_recenter(NULL, state, FC_EARTH, &moved) == FC_NULL_ARGUMENT);
    CHECK(fc_recenter(&table, state, FC_EARTH, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_recenter(&table, state, (fc_body)2, &moved) == FC_BAD_STATE);
    CHECK(fc_sun_position(&table, 0.0, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_sun_position(&table, NAN, &vector) == FC_OUTSIDE_TABLE);
    CHECK(fc_frame_axes(&table, FC_MOON_FIXED, 0.0, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_frame_axes(&table, (fc_frame)3, 0.0, axes) == FC_BAD_SETTINGS);
    CHECK(fc_measure_entry(&table, state, false, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_measure_entry(&unloaded, state, false, &values) == FC_BAD_TABLE);
    CHECK(fc_status_text(FC_NOT_BEGUN)[0] == 'n' && fc_status_text((fc_status)99)[0] == 'u');
}

int main(void)
{
    make_toy_table(&stored, 5u);
    CHECK(fc_table_load(&table, stored.bytes, stored.size) == FC_OK);
    make_sound_arguments();
    test_problems();
    test_lines_and_sites();
    test_patch_points();
    test_plans_and_burns();
    test_propagation();
    test_samples();
    test_queries();
    return checks_report();
}
