#include "check.h"
#include "math/least_distance.h"

static fc_active_set set;
static fc_row rows[3];
static double x[FC_MAX_VARIABLES];

static void set_row(int i, double a, double b, double c, double low, double high)
{
    rows[i] = (fc_row){.affine = {a, b, c, 0.0}, .low = low, .high = high, .enabled = true};
}

static void projects_on_a_plane(void)
{
    set_row(0, 1.0, 2.0, 2.0, 9.0, 9.0);
    CHECK(fc_least_distance(&set, rows, 1, 0, 3, x));
    CHECK_NEAR(x[0], 1.0, 1e-12);
    CHECK_NEAR(x[2], 2.0, 1e-12);
    CHECK_NEAR(rows[0].multiplier, 1.0, 1e-12);
}

static void holds_only_the_inequalities_that_bind(void)
{
    set_row(0, 1.0, 1.0, 1.0, 3.0, 3.0);
    set_row(1, 1.0, 0.0, 0.0, -FC_HUGE, 0.0);
    set_row(2, 0.0, 1.0, 0.0, -5.0, 5.0);
    CHECK(fc_least_distance(&set, rows, 3, 0, 3, x));
    CHECK_NEAR(x[0], 0.0, 1e-12);
    CHECK_NEAR(x[1], 1.5, 1e-12);
    CHECK(rows[2].multiplier == 0.0);
}

static void lets_go_of_a_row_that_another_makes_slack(void)
{
    set_row(0, 10.0, 10.0, 0.0, 30.0, FC_HUGE);
    set_row(1, 1.0, 0.0, 0.0, 2.0, FC_HUGE);
    set_row(2, 0.0, 1.0, 0.0, 2.0, FC_HUGE);
    CHECK(fc_least_distance(&set, rows, 3, 0, 3, x));
    CHECK_NEAR(x[0], 2.0, 1e-12);
    CHECK_NEAR(x[1], 2.0, 1e-12);
    CHECK(rows[0].multiplier == 0.0);
}

static void tells_a_repeated_row_from_a_contradiction(void)
{
    set_row(0, 1.0, 1.0, 0.0, 2.0, 2.0);
    set_row(1, 2.0, 2.0, 0.0, 4.0, 4.0);
    CHECK(fc_least_distance(&set, rows, 2, 0, 3, x));
    CHECK_NEAR(x[1], 1.0, 1e-12);
    set_row(1, 2.0, 2.0, 0.0, -FC_HUGE, 3.0);
    CHECK(!fc_least_distance(&set, rows, 2, 0, 3, x));
}

static void folded_rows_solve_least_squares(void)
{
    /* The line through (0, 1), (1, 3), (2, 2) and (3, 6) is 0.9 + 1.4 t. */
    static double r[2][FC_AFFINE_LENGTH];
    static double points[FC_FOLD_ROWS][FC_AFFINE_LENGTH] = {
        {1, 0, -1}, {1, 1, -3}, {1, 2, -2}, {1, 3, -6}};
    double y[FC_MAX_VARIABLES] = {0.0};
    (void)fc_fold_rows(r, 2, points);
    fc_from_folded((const double(*)[FC_AFFINE_LENGTH])r, 2, y);
    CHECK_NEAR(y[0], 0.9, 1e-12);
    CHECK_NEAR(y[1], 1.4, 1e-12);
}

static void cholesky_factors_only_a_positive_matrix(void)
{
    double positive[] = {4.0, 2.0, 10.0};
    double indefinite[] = {1.0, 2.0, 1.0};
    CHECK(fc_cholesky(positive, 2));
    CHECK_NEAR(positive[1], 1.0, 1e-15);
    CHECK_NEAR(positive[2], 3.0, 1e-15);
    CHECK(!fc_cholesky(indefinite, 2));
}

int main(void)
{
    projects_on_a_plane();
    holds_only_the_inequalities_that_bind();
    lets_go_of_a_row_that_another_makes_slack();
    tells_a_repeated_row_from_a_contradiction();
    folded_rows_solve_least_squares();
    cholesky_factors_only_a_positive_matrix();
    return checks_report();
}
