#include "targeting/correct/constraints.h"

#include "dynamics/sites.h"
#include "dynamics/target_line.h"

/* Margins from limits. Each is empirical: a little more than a polished path is off by. */
#define TIME_MARGIN_S 0.01
#define FLIGHT_TIME_MARGIN_S 1.0
#define DV_MARGIN_KM_S 1e-7
#define FLOOR_MARGIN_KM 0.005
#define MISSED_FLOOR_MARGIN_KM 0.03
#define RANGE_MARGIN_KM FC_RANGE_TOLERANCE_KM
#define MASS_MARGIN 1e-7 /* of the whole mass */

/* A limit on a burn that is this small leaves no room for a margin, and means no burn at all. */
#define NO_BURN_KM_S (10.0 * DV_MARGIN_KM_S)

/* Arcs that stay this many times the floor's radius out cannot reach it in one damped step. */
#define FLOOR_REACH 1.8

/* An arc between burns must keep some length for Level I to work on. */
#define LEAST_SPACING_S 60.0

static void hold_time(fc_model *model, int32_t tag, double time_s, fc_range allowed)
{
    fc_add_row(model, tag, time_s, allowed, FC_UNIT_TIME_S)[model->time[model->index]] =
        1.0 / FC_UNIT_TIME_S;
}

/* The gap between no-burn windows that a burn belongs in: it leaves a window by the nearer end. */
static fc_window gap_for(const fc_task *task, double ignition_s, double burn_s)
{
    const fc_limits *limits = &task->problem.limits;
    fc_window gap = {task->earliest_ignition_s, FC_HUGE};
    for (int32_t i = 0; i < limits->window_count; i++) {
        const fc_window window = limits->no_burn_windows[i];
        if ((((2.0 * ignition_s) + burn_s) > (window.start_s + window.end_s)) ||
            ((window.start_s - burn_s) <= task->earliest_ignition_s)) {
            gap.start_s = fc_max(gap.start_s, window.end_s + TIME_MARGIN_S);
        } else {
            gap.end_s = fc_min(gap.end_s, window.start_s - TIME_MARGIN_S);
        }
    }
    return gap;
}

static void constrain_spacing(fc_model *model, const fc_task *task, int32_t burn, double ignition_s)
{
    const fc_burn_request *burns = task->problem.burns;
    double least_s = task->problem.limits.burn_spacing_s;
    if (!burns[burn].time_s.set || !burns[burn - 1].time_s.set) {
        least_s = fc_max(least_s + TIME_MARGIN_S, LEAST_SPACING_S);
    }
    double *row = fc_add_row(model, fc_tag(FC_ROW_SPACING, burn), ignition_s - model->cutoff_s,
                             fc_at_least(least_s), FC_UNIT_TIME_S);
    fc_accumulate(row, -1.0 / FC_UNIT_TIME_S, model->cutoff, model->size + 1);
    row[model->time[model->index]] += 1.0 / FC_UNIT_TIME_S;
}

static void constrain_burn(fc_model *model, const fc_task *task, const fc_point *point,
                           const fc_arc *arc)
{
    const int32_t burn = point->patch.burn;
    const fc_burn_request *request = &task->problem.burns[burn];
    const fc_burn_variables *variables = &model->burns[burn];
    const double ignition_s = point->patch.state.time_s;
    fc_range allowed = fc_at_least(gap_for(task, ignition_s, arc->burn_s).start_s);
    if (burn == 0) {
        allowed.high = fc_max(task->latest_first_ignition_s, allowed.low);
    } else {
        constrain_spacing(model, task, burn, ignition_s);
    }
    hold_time(model, fc_tag(FC_ROW_IGNITION, burn), ignition_s,
              request->time_s.set ? fc_exactly(request->time_s.value) : allowed);
    if (request->max_dv_km_s.set && (request->max_dv_km_s.value > NO_BURN_KM_S)) {
        double *row =
            fc_add_row(model, fc_tag(FC_ROW_BURN_SIZE, burn), fc_norm_of(&point->control.kick_km_s),
                       fc_at_most(request->max_dv_km_s.value - DV_MARGIN_KM_S), FC_UNIT_SPEED_KM_S);
        fc_store(&row[variables->kick], fc_size_slopes(point->control.kick_km_s));
    } else if (request->max_dv_km_s.set) {
        fc_hold_kick_at_zero(model, point);
    } else {
        /* any size will do */
    }
    if (variables->throttle != FC_NO_VARIABLE) {
        fc_add_row(model, fc_tag(FC_ROW_THROTTLE, burn), point->control.throttle,
                   (fc_range){true, request->engine.min_throttle, 1.0}, 1.0)[variables->throttle] =
            1.0;
    }
}

void fc_constrain_point(fc_model *model, const fc_task *task, const fc_path *path,
                        const fc_arc *arc)
{
    const fc_point *point = &path->points[model->index];
    if (point->patch.burn != FC_NO_BURN) {
        constrain_burn(model, task, point, arc);
    } else if (model->index == 0) {
        hold_time(model, fc_tag(FC_ROW_IGNITION, FC_MAX_BURNS), 0.0, fc_exactly(0.0));
    } else {
        /* free to slide */
    }
}

void fc_constrain_floor(fc_model *model, const fc_task *task, const fc_arc *arc)
{
    if (arc->lowest_radius_km < (FLOOR_REACH * task->floor_radius_km)) {
        double *row =
            fc_add_row(model, fc_tag(FC_ROW_FLOOR, model->index), arc->lowest_radius_km,
                       fc_at_least(task->floor_radius_km + FLOOR_MARGIN_KM), FC_MOON_RADIUS_KM);
        fc_accumulate(row, 1.0 / FC_MOON_RADIUS_KM, model->lowest, model->size + 1);
    }
}

void fc_constrain_missed_burn(fc_model *model, const fc_task *task, int32_t burn,
                              const fc_missed_rows *coast, const double *change)
{
    /* Nothing can raise the coast that the vehicle is on, so a margin could only refuse it. */
    const double margin_km = ((burn == 0) && (coast->row == 0)) ? 0.0 : MISSED_FLOOR_MARGIN_KM;
    double *row = fc_add_row(
        model, fc_tag(FC_ROW_MISSED_BURN, (FC_MISSED_BURN_ROWS * burn) + coast->row),
        coast->radius_km, fc_at_least(task->missed_floor_radius_km + margin_km), FC_MOON_RADIUS_KM);
    fc_accumulate(row, 1.0 / FC_MOON_RADIUS_KM, change, model->size + 1);
}

void fc_constrain_cutoff(fc_model *model, const fc_task *task, const fc_point *point)
{
    const double ignition_s = point->patch.state.time_s;
    const fc_window gap = gap_for(task, ignition_s, model->cutoff_s - ignition_s);
    if (gap.end_s < FC_HUGE) {
        double *row = fc_add_row(model, fc_tag(FC_ROW_CUTOFF, point->patch.burn), model->cutoff_s,
                                 fc_at_most(gap.end_s), FC_UNIT_TIME_S);
        fc_accumulate(row, 1.0 / FC_UNIT_TIME_S, model->cutoff, model->size + 1);
    }
}

/* `rates` are those of the last point's geocentric state. */
static void add_entry_slopes(const fc_model *model, const double *rates, const double *partials,
                             double unit, double *row)
{
    for (int32_t j = 0; j < 6; j++) {
        fc_add_point_change(model, j, rates[j], partials[j] / unit, row);
    }
    row[model->time[model->index]] += partials[6] / unit;
}

static void constrain_site(fc_model *model, const fc_task *task, const fc_entry_view *view,
                           const double *rates)
{
    const fc_site *site = &task->problem.entry.sites[task->site];
    double ranges_km[FC_SITE_RANGES];
    fc_ranges_to(view, site, ranges_km);
    for (int32_t i = 0; i < FC_SITE_RANGES; i++) {
        fc_range window = fc_site_window(site, i, ranges_km[i]);
        const double margin_km = fc_min(RANGE_MARGIN_KM, 0.5 * (window.high - window.low));
        window.low += margin_km;
        window.high = fc_max(window.high - margin_km, window.low);
        double partials[7];
        fc_range_partials(task->table, view, site, i, partials);
        add_entry_slopes(model, rates, partials, FC_EARTH_RADIUS_KM,
                         fc_add_row(model, fc_tag(FC_ROW_ENTRY, FC_ENTRY_QUANTITIES + i),
                                    ranges_km[i], window, FC_EARTH_RADIUS_KM));
    }
}

static void constrain_entry(fc_model *model, const fc_task *task, const fc_point *point)
{
    const fc_entry *entry = &task->problem.entry;
    const fc_state state = fc_state_about(task->table, &point->patch.state, FC_EARTH);
    fc_entry_view view;
    fc_view_entry(task->table, &state, entry->earth_relative, &view);
    double rates[6];
    fc_store(&rates[0], state.velocity_km_s);
    fc_store(&rates[3], fc_gravity_at(task->table, &state, NULL));
    for (int32_t i = 0; i < FC_ENTRY_QUANTITIES; i++) {
        if (entry->target[i].set) {
            const fc_entry_quantity quantity = (fc_entry_quantity)i;
            const double unit = fc_entry_traits[i].row_unit;
            const double value = fc_entry_value(&view, quantity);
            fc_range allowed = fc_target_near(entry, quantity, value);
            double partials[7];
            fc_entry_partials(task->table, &view, quantity, partials);
            if ((quantity == FC_ENTRY_FLIGHT_PATH_ANGLE) && fc_has_line(entry)) {
                allowed = fc_corridor_at(entry, fc_entry_value(&view, FC_ENTRY_SPEED));
                fc_follow_line(task->table, entry, &view, partials);
            }
            add_entry_slopes(model, rates, partials, unit,
                             fc_add_row(model, fc_tag(FC_ROW_ENTRY, i), value, allowed, unit));
        }
    }
    if (entry->site_count > 0) {
        constrain_site(model, task, &view, rates);
    }
}

void fc_constrain_end(fc_model *model, const fc_task *task, const fc_point *point,
                      const fc_arc *arc)
{
    const fc_problem *problem = &task->problem;
    const fc_range arrival = problem->entry.target[FC_ENTRY_TIME];
    double latest_s = task->latest_entry_s - FLIGHT_TIME_MARGIN_S;
    if (arrival.set && (arrival.low <= task->latest_entry_s)) {
        latest_s = fc_max(latest_s, arrival.low);
    }
    constrain_entry(model, task, point);
    hold_time(model, fc_tag(FC_ROW_FLIGHT_TIME, 0), point->patch.state.time_s,
              fc_at_most(latest_s));
    if (problem->limits.total_dv_km_s.set) {
        double *row = fc_add_row(model, fc_tag(FC_ROW_COST, 0), model->total_dv_km_s,
                                 fc_at_most(problem->limits.total_dv_km_s.value - DV_MARGIN_KM_S),
                                 FC_UNIT_SPEED_KM_S);
        fc_accumulate(row, 1.0, model->total_dv, model->size + 1);
    }
    if (problem->limits.propellant_kg.set && (arc->mass_kg < problem->mass_kg)) {
        double *row = fc_add_row(
            model, fc_tag(FC_ROW_COST, 1), problem->mass_kg - arc->mass_kg,
            fc_at_most(problem->limits.propellant_kg.value - (MASS_MARGIN * problem->mass_kg)),
            arc->mass_kg);
        fc_accumulate(row, -1.0, model->log_mass, model->size + 1);
    }
}
