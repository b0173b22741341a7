/* First times for burns that a guess has no use for: in order, and clear of the no-burn windows. */
#include "check.h"
#include "targeting/guess/ignition_times.h"
#include "toy_world.h"

static stored_table stored;
static fc_table table;
static fc_task task;
static fc_problem problem;
static fc_ignition_times times;

/* Three burns, of which the guess has placed only the first, at 10 h. Hours, to keep it legible. */
static bool complete(double end_h)
{
    times = (fc_ignition_times){.ignition_s = {{true, 10.0 * FC_HOUR}}};
    fc_set_task(&task, &table, &problem, 0u, 0.0);
    return fc_complete_ignition_times(&task, end_h * FC_HOUR, &times);
}

static double hour_of(int burn)
{
    return times.ignition_s[burn].value / FC_HOUR;
}

static void set_window(int index, double start_h, double end_h)
{
    problem.limits.window_count = index + 1;
    problem.limits.no_burn_windows[index] = (fc_window){start_h * FC_HOUR, end_h * FC_HOUR};
}

int main(void)
{
    make_toy_table(&stored, 5u);
    CHECK(fc_table_load(&table, stored.bytes, stored.size) == FC_OK);
    problem = toy_problem();
    problem.burn_count = 3;

    CHECK(complete(120.0) && hour_of(1) == 34.0); /* a day on */
    CHECK(hour_of(2) > 34.0 && hour_of(2) <= 58.0);
    CHECK(!complete(5.0));

    set_window(0, 20.0, 30.0);
    CHECK(complete(120.0) && hour_of(1) == 34.0);
    set_window(0, 33.0, 41.0); /* it leaves by the nearer edge, */
    CHECK(complete(120.0) && hour_of(1) > 32.0 && hour_of(1) < 33.0);
    set_window(0, 27.0, 35.0);
    CHECK(complete(120.0) && hour_of(1) > 35.0 && hour_of(1) < 36.0);
    set_window(0, 10.5, 70.0); /* unless there is no room on that side */
    CHECK(complete(120.0) && hour_of(1) > 70.0);
    set_window(0, 27.0, 35.0); /* and windows that overlap are one */
    set_window(1, 34.5, 39.0);
    CHECK(complete(120.0) && hour_of(1) > 39.0 && hour_of(1) < 40.0);

    problem.limits.window_count = 0;
    problem.burns[2].time_s = (fc_optional){true, 16.0 * FC_HOUR};
    CHECK(complete(120.0) && hour_of(1) > 10.0 && hour_of(1) < 16.0 && hour_of(2) == 16.0);
    problem.burns[2].time_s.value = 9.0 * FC_HOUR;
    CHECK(!complete(120.0));
    return checks_report();
}
