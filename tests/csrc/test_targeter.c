/* The targeter's public calls: every status and outcome is forced once. */
#include "check.h"
#include "toy_world.h"

#define NOT_A_NUMBER __builtin_nan("")

static stored_table stored;
static fc_table table;
static fc_workspace workspace;
static fc_plan plan, earlier;
static fc_patch_problem patches;
static fc_problem problem;
static fc_settings settings;

static void reset(void)
{
    problem = toy_problem();
    settings = fc_default_settings();
    settings.trim = false;
    settings.candidates = 1;
}

static fc_outcome finish(fc_status begun)
{
    CHECK(begun == FC_OK);
    CHECK(fc_finish(&workspace) == FC_OK);
    CHECK(fc_get_plan(&workspace, &plan) == FC_OK);
    CHECK((plan.flight.burn_count > 0) ==
          ((plan.outcome == FC_CONVERGED) || (plan.outcome == FC_FALLBACK)));
    return plan.outcome;
}

static fc_status begin(void)
{
    return fc_begin(&workspace, &table, &problem, &settings);
}

#define REFUSED(change, status)                                                                    \
    do {                                                                                           \
        reset();                                                                                   \
        change;                                                                                    \
        CHECK(begin() == (status));                                                                \
    } while (0)

static void refuses_null_and_unbegun(void)
{
    fc_progress progress;
    reset();
    CHECK(fc_step(&workspace, &progress) == FC_NOT_BEGUN);
    CHECK(fc_finish(NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_begin(NULL, &table, &problem, &settings) == FC_NULL_ARGUMENT);
    CHECK(fc_begin(&workspace, NULL, &problem, &settings) == FC_NULL_ARGUMENT);
    CHECK(fc_begin(&workspace, &table, NULL, &settings) == FC_NULL_ARGUMENT);
    CHECK(fc_begin_replan(&workspace, &table, &problem, &settings, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_begin_correction(&workspace, &table, &problem, &settings, NULL) == FC_NULL_ARGUMENT);
    CHECK(begin() == FC_OK);
    CHECK(fc_step(&workspace, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_get_plan(&workspace, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_get_guess(&workspace, 0, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_begin(&workspace, &table, &problem, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_get_plan(&workspace, &plan) == FC_NOT_BEGUN);
}

static void names_the_faulty_part(void)
{
    fc_range *target = problem.entry.target;
    REFUSED(problem.state.position_km.x = NOT_A_NUMBER, FC_BAD_STATE);
    REFUSED(problem.state.position_km.x = 100.0, FC_BAD_STATE);
    REFUSED(problem.state.time_s = -1.0, FC_OUTSIDE_TABLE);
    REFUSED(problem.burn_count = 0, FC_BAD_BURNS);
    REFUSED(problem.burn_count = FC_MAX_BURNS + 1, FC_BAD_BURNS);
    REFUSED(problem.burn_count = 2, FC_BAD_BURNS); /* with one id between them */
    REFUSED(problem.burns[0].time_s = ((fc_optional){true, -5.0}), FC_BAD_BURNS);
    REFUSED(problem.burns[0].max_dv_km_s = ((fc_optional){true, -1.0}), FC_BAD_BURNS);
    REFUSED(problem.burns[0].finite = true, FC_BAD_VEHICLE);
    REFUSED(problem.limits.propellant_kg = ((fc_optional){true, -1.0}), FC_BAD_VEHICLE);
    REFUSED(target[FC_ENTRY_ALTITUDE].set = false, FC_BAD_ENTRY);
    REFUSED(target[FC_ENTRY_RADIUS] = ((fc_range){true, 6500.0, 6500.0}), FC_BAD_ENTRY);
    REFUSED(target[FC_ENTRY_FLIGHT_PATH_ANGLE].high = 0.1, FC_BAD_ENTRY);
    REFUSED(target[FC_ENTRY_GEODETIC_LATITUDE] = ((fc_range){true, 0.2, 0.1}), FC_BAD_ENTRY);
    REFUSED(target[FC_ENTRY_LONGITUDE] = ((fc_range){true, 170.0, 170.0}), FC_BAD_ENTRY);
    REFUSED(problem.limits.lunar_altitude_km = NOT_A_NUMBER, FC_BAD_LIMITS);
    REFUSED(problem.limits.window_count = FC_MAX_NO_BURN_WINDOWS + 1, FC_BAD_LIMITS);
    REFUSED(settings.step_limit = 0, FC_BAD_SETTINGS);
    REFUSED(settings.may_give_up = 16u, FC_BAD_SETTINGS);
}

static void converges_and_replans(void)
{
    reset();
    CHECK(finish(begin()) == FC_CONVERGED);
    CHECK_NEAR(plan.flight.entry[FC_ENTRY_FLIGHT_PATH_ANGLE], -6.5 * FC_DEGREE, 1e-3 * FC_DEGREE);
    earlier = plan;
    CHECK((fc_get_guess(&workspace, 0, &plan) == FC_OK) && (plan.outcome == FC_NO_PLAN_YET));
    CHECK_NEAR(plan.flight.total_dv_km_s, earlier.flight.total_dv_km_s, 0.02);
    CHECK((fc_get_guess(&workspace, 1000, &plan) == FC_OK) && (plan.patch_point_count == 0));

    problem.state.position_km.z += 0.5;
    CHECK(finish(fc_begin_replan(&workspace, &table, &problem, &settings, &earlier)) ==
          FC_CONVERGED);
    CHECK(plan.effort.warm && (plan.effort.level_two_iterations <= 3));
    plan.patch_point_count = FC_MAX_PATCH_POINTS + 1;
    CHECK(fc_begin_replan(&workspace, &table, &problem, &settings, &plan) == FC_BAD_PLAN);
}

static void corrects_given_points(void)
{
    reset();
    CHECK(fc_begin_correction(&workspace, &table, &problem, &settings, &patches) ==
          FC_BAD_PATCH_POINTS);
    patches.point_count = earlier.patch_point_count;
    for (int k = 0; k < patches.point_count; k++) {
        patches.points[k] = earlier.patch_points[k];
    }
    const double later_s = patches.points[patches.point_count - 1].state.time_s - 3000.0;
    patches.constraint_count = 1;
    patches.constraints[0] = (fc_patch_constraint){
        FC_PATCH_TIME, patches.point_count - 1, {0.0, 0.0, 0.0}, {true, later_s, later_s}};
    CHECK(finish(fc_begin_correction(&workspace, &table, &problem, &settings, &patches)) ==
          FC_CONVERGED);
    CHECK_NEAR(plan.flight.end.time_s, later_s, 1e-3);
    patches.constraints[0].point = patches.point_count;
    CHECK(fc_begin_correction(&workspace, &table, &problem, &settings, &patches) ==
          FC_BAD_PATCH_POINTS);
}

static void fails_honestly(void)
{
    reset();
    problem.limits.total_dv_km_s = (fc_optional){true, 0.5};
    CHECK(finish(begin()) == FC_INFEASIBLE);
    /* Escape from this orbit alone takes 0.677 km/s. */
    CHECK((plan.blocker.kind == FC_MISS_TOTAL_DV) && (plan.blocker.value > 0.677));
    settings.may_give_up = FC_GIVE_UP_TOTAL_DV;
    CHECK((finish(begin()) == FC_FALLBACK) && (plan.given_up == FC_GIVE_UP_TOTAL_DV));
    settings.step_limit = 2;
    CHECK(finish(begin()) == FC_OUT_OF_WORK);

    reset();
    problem.state.velocity_km_s = (fc_vec3){0.0, 1.0, 0.0};
    problem.burns[0].time_s = (fc_optional){true, 3000.0};
    CHECK((finish(begin()) == FC_INFEASIBLE) && (plan.blocker.kind == FC_MISS_LUNAR_FLOOR));
}

static void a_table_damaged_during_a_solve_earns_no_plan(void)
{
    reset();
    CHECK(begin() == FC_OK);
    table.segments[1].moon[0][0] += 1.0;
    CHECK(fc_finish(&workspace) == FC_BAD_TABLE);
    CHECK((fc_get_plan(&workspace, &plan) == FC_OK) && (plan.outcome == FC_NO_PLAN_YET));
    CHECK(begin() == FC_BAD_TABLE);
}

int main(void)
{
    make_toy_table(&stored, 6u);
    CHECK(fc_table_load(&table, stored.bytes, stored.size) == FC_OK);
    refuses_null_and_unbegun();
    names_the_faulty_part();
    converges_and_replans();
    corrects_given_points();
    fails_honestly();
    a_table_damaged_during_a_solve_earns_no_plan();
    return checks_report();
}
