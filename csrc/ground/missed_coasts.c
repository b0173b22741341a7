#include "missed_coasts.h"

#include "math/triangular.h"
#include "targeting/correct/missed_burn_rows.h"

_Static_assert(FCG_MISSED_ROW == 1 + FC_MAP_COLUMNS, "a row is a value and a row of an arc's map");

static void keep_if_lower(const fc_missed_rows *found, double *row)
{
    if (found->radius_km - FC_MOON_RADIUS_KM < row[0]) {
        row[0] = found->radius_km - FC_MOON_RADIUS_KM;
        fc_copy_scaled(&row[1], 1.0, found->slopes, FC_MAP_COLUMNS);
    }
}

fc_status fcg_missed_coasts(const fc_table *table, const fc_limits *limits,
                            const fc_burn_request *request, const fc_state *ignition,
                            double mass_kg, const double *delta_v_km_s, const double *steering_1_s,
                            double *rows)
{
    const fc_status status = fc_check_state(table, ignition);
    if (status != FC_OK) {
        return status;
    }
    const fc_problem problem = {
        .state = *ignition, .burn_count = 1, .burns = {*request}, .limits = *limits};
    const fc_point point = {{*ignition, 0, false},
                            {fc_load(delta_v_km_s), fc_load(steering_1_s), 1.0}};
    const fc_arc arc = {.arrival_km_s = ignition->velocity_km_s, .mass_kg = mass_kg};
    double *unlit = rows, *lowest = &rows[FCG_MISSED_ROW];
    fc_clear(rows, 2 * FCG_MISSED_ROW);
    unlit[0] = lowest[0] = limits->missed_burn_altitude_km.value + FC_MISSED_REACH_KM;

    fc_task task = {.patches = NULL};
    fc_missed_rows found;
    fc_set_task(&task, table, &problem, 0u, 0.0);
    /* Every row is flown, since an optimiser needs values that do not jump. */
    fc_begin_missed_rows(&found, &task, &point, &arc, FC_TIGHT_TOLERANCE, FC_TIGHT_TOLERANCE,
                         FC_MISSED_REACH_KM);
    fc_missed_result result = FC_MISSED_WORKING;
    while (result == FC_MISSED_WORKING || result == FC_MISSED_HAS_ROW) {
        task.work = 0;
        result = fc_advance_missed_rows(&found, &task, &point);
        if (result == FC_MISSED_HAS_ROW) {
            keep_if_lower(&found, lowest);
            if (found.row == 0) {
                keep_if_lower(&found, unlit);
            }
        }
    }
    return result == FC_MISSED_DONE ? FC_OK : FC_INTEGRATION_FAILED;
}
