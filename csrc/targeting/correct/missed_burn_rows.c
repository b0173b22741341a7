#include "targeting/correct/missed_burn_rows.h"

#include "dynamics/conic.h"
#include "math/triangular.h"

void fc_begin_missed_rows(fc_missed_rows *rows, fc_task *task, const fc_point *point,
                          const fc_arc *arc, double tolerance, double search_tolerance,
                          double concern_km)
{
    const fc_engine *engine = fc_engine_at(task, point);
    fc_stop_search *search = &rows->search;
    fc_firing firing = {0};
    if ((engine != NULL) && (fc_norm_of(&point->control.kick_km_s) > FC_LEAST_FINITE_KICK_KM_S)) {
        firing = fc_fire(engine, &point->control, point->patch.state.time_s, arc->mass_kg);
    }
    rows->stage = FC_MISSED_SEARCHING;
    rows->row = -1;
    rows->run.tolerance = tolerance;
    rows->arc.arrival_km_s = arc->arrival_km_s;
    rows->arc.mass_kg = arc->mass_kg;
    search->ignition = point->patch.state;
    search->ignition.velocity_km_s = arc->arrival_km_s;
    search->law = firing.law;
    search->duration_s = firing.duration_s;
    search->tolerance = search_tolerance;
    search->concern_km = task->missed_floor_radius_km + concern_km;
    search->seeks_lowest = false;
    fc_begin_stop_search(search, task);
}

/* Dips go by their time, not their depth, so that a row keeps its meaning as they change places. */
static const fc_stop *stop_of(const fc_missed_rows *rows)
{
    const fc_stop_search *search = &rows->search;
    const bool reversed =
        (search->dip_count > 1) && (search->dips[1].share < search->dips[0].share);
    if (rows->row == 0) {
        return &search->stops[0];
    }
    return &search->dips[reversed ? (search->dip_count - rows->row) : (rows->row - 1)];
}

/* (12), at an end time that moves with the stop. Where that is a perilune, the radius has no rate.
 */
static void take_row(fc_missed_rows *rows, const fc_task *task, const fc_point *point)
{
    const fc_stop *stop = stop_of(rows);
    const fc_state flown = fc_present_state(&task->flight);
    const fc_state end = fc_state_about(task->table, &flown, FC_MOON);
    const bool at_either_end =
        (stop->coast_s <= 0.0) || (stop->coast_s >= (task->missed_coast_s - FC_ROUNDING_S));
    double by_state[6] = {0.0};
    double rate_km_s = 0.0;
    if (stop->osculating) {
        const double mu = task->table->mu_km3_s2[FC_MOON];
        rows->radius_km = fc_periapsis_of(mu, &end);
        fc_periapsis_slopes(mu, &end, by_state);
    } else {
        rows->radius_km = fc_norm_of(&end.position_km);
        fc_store(by_state, fc_unit_of(&end.position_km));
        rate_km_s = at_either_end ? fc_planar_of(&end).radial_km_s : 0.0;
    }
    fc_stop_time_slopes(&rows->run, task, point, &rows->arc, rows->slopes);
    fc_copy_scaled(rows->slopes, rate_km_s, rows->slopes, FC_MAP_COLUMNS);
    for (int32_t i = 0; i < 6; i++) {
        fc_accumulate(rows->slopes, by_state[i], rows->arc.map[i], FC_MAP_COLUMNS);
    }
}

static fc_missed_result choose_row(fc_missed_rows *rows, fc_task *task, const fc_point *point)
{
    rows->row++;
    if (rows->row > rows->search.dip_count) {
        return FC_MISSED_DONE;
    }
    const fc_stop *stop = stop_of(rows);
    if (stop->radius_km < (task->missed_floor_radius_km + FC_MISSED_REACH_KM)) {
        rows->stage = FC_MISSED_FLYING;
        fc_launch_stopped_arc(&rows->run, task, point, stop->share, stop->coast_s, &rows->arc);
    }
    return FC_MISSED_WORKING;
}

fc_missed_result fc_advance_missed_rows(fc_missed_rows *rows, fc_task *task, const fc_point *point)
{
    if (rows->stage == FC_MISSED_CHOOSING) {
        return choose_row(rows, task, point);
    }
    const bool flying = rows->stage == FC_MISSED_FLYING;
    const fc_advance_result result = flying ? fc_advance_arc(&rows->run, task, point, &rows->arc)
                                            : fc_advance_stop_search(&rows->search, task);
    if (result != FC_FINISHED) {
        return (result == FC_WORKING) ? FC_MISSED_WORKING : FC_MISSED_FAILED;
    }
    rows->stage = FC_MISSED_CHOOSING;
    if (flying) {
        take_row(rows, task, point);
    }
    return flying ? FC_MISSED_HAS_ROW : FC_MISSED_WORKING;
}
