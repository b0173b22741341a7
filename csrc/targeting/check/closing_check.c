#include "targeting/check/closing_check.h"

#include "dynamics/entry_values.h"

/* Of the coasts after a missed burn. They are hours long, and this keeps them to a few metres. */
#define MISSED_BURN_TOLERANCE 1e-8

static bool burns_remain(const fc_closing_check *check, const fc_task *task)
{
    return check->next_burn < task->problem.burn_count;
}

static double next_stop(const fc_closing_check *check, const fc_task *task)
{
    double stop_s = burns_remain(check, task)
                        ? check->flight.burns[check->next_burn].ignition.time_s
                        : check->end_s;
    for (int32_t i = 0; i < check->visit_count; i++) {
        if (!check->visited[i]) {
            stop_s = fc_min(stop_s, check->visits[i].time_s);
        }
    }
    return stop_s;
}

static void launch(fc_task *task, const fc_state *start, const fc_thrust_law *thrust, double end_s)
{
    fc_flight_rules rules = fc_coast_rules(FC_CLOSING_TOLERANCE);
    fc_stop_at_entry(&task->problem, &rules);
    if (thrust != NULL) {
        rules.thrust = *thrust;
    }
    fc_launch(&task->flight, task->table, &rules, start, end_s);
}

static void coast_on(fc_closing_check *check, fc_task *task, const fc_state *start)
{
    const double stop_s = next_stop(check, task);
    check->burning = false;
    if (stop_s < start->time_s) {
        check->fault = (fc_miss){burns_remain(check, task) ? FC_MISS_BURN_TIME : FC_MISS_NO_PATH,
                                 check->next_burn, stop_s, start->time_s};
    }
    launch(task, start, NULL, stop_s);
}

void fc_begin_check(fc_closing_check *check, fc_task *task)
{
    check->flight.burn_count = task->problem.burn_count;
    check->flight.total_dv_km_s = 0.0;
    check->flight.propellant_kg = 0.0;
    check->flight.lowest_missed_burn_altitude_km = (fc_optional){false, 0.0};
    check->flown = false;
    check->lowest_missed_burn = 0;
    check->next_burn = 0;
    check->mass_kg = task->problem.mass_kg;
    check->lowest_radius_km = FC_HUGE;
    check->fault = (fc_miss){FC_MISS_NOTHING, 0, 0.0, 0.0};
    for (int32_t i = 0; i < check->visit_count; i++) {
        check->visited[i] = false;
    }
    coast_on(check, task, &task->problem.state);
}

static double thrust_kn(const fc_engine *engine, const fc_burn *burn)
{
    return burn->throttle * engine->thrust_n * 1e-3;
}

static fc_thrust_law law_of(const fc_engine *engine, const fc_burn *burn, double mass_kg)
{
    return (fc_thrust_law){burn->ignition.time_s, thrust_kn(engine, burn) / mass_kg,
                           fc_exhaust_speed(engine->isp_s), burn->direction,
                           burn->direction_rate_1_s};
}

static void start_finite_burn(fc_closing_check *check, fc_task *task, const fc_engine *engine,
                              fc_burn *burn)
{
    const fc_thrust_law law = law_of(engine, burn, check->mass_kg);
    const double exhaust_km_s = law.exhaust_km_s;
    burn->propellant_kg = thrust_kn(engine, burn) / exhaust_km_s * burn->duration_s;
    check->flight.propellant_kg += burn->propellant_kg;
    if (!(burn->propellant_kg < check->mass_kg)) {
        check->fault =
            (fc_miss){FC_MISS_PROPELLANT, 0, check->flight.propellant_kg, task->problem.mass_kg};
        return;
    }
    const fc_vec3 middle =
        fc_add_scaled(burn->direction, 0.5 * burn->duration_s, burn->direction_rate_1_s);
    burn->delta_v_km_s = fc_scale(
        -exhaust_km_s * fc_log(1.0 - (burn->propellant_kg / check->mass_kg)), fc_unit(middle));
    check->mass_kg -= burn->propellant_kg;
    check->burning = true;
    launch(task, &burn->ignition, &law, burn->ignition.time_s + burn->duration_s);
}

static void start_burn(fc_closing_check *check, fc_task *task, const fc_state *now)
{
    const fc_burn_request *request = &task->problem.burns[check->next_burn];
    fc_burn *burn = &check->flight.burns[check->next_burn];
    check->next_burn++;
    if (request->finite) {
        burn->id = request->id;
        burn->ignition = *now;
        start_finite_burn(check, task, &request->engine, burn);
    } else {
        *burn = (fc_burn){.id = request->id, .ignition = *now, .delta_v_km_s = burn->delta_v_km_s};
        fc_state after = *now;
        after.velocity_km_s = fc_add(now->velocity_km_s, burn->delta_v_km_s);
        coast_on(check, task, &after);
    }
    check->flight.total_dv_km_s += fc_norm_of(&burn->delta_v_km_s);
}

/* Entry may come a moment before a point that was meant to be at it. */
static void note_visits(fc_closing_check *check, const fc_state *now, bool at_entry)
{
    for (int32_t i = 0; i < check->visit_count; i++) {
        if (!check->visited[i] && (at_entry || (check->visits[i].time_s <= now->time_s))) {
            check->visited[i] = true;
            check->visits[i] = *now;
        }
    }
}

static void conclude(fc_closing_check *check, const fc_task *task, const fc_state *end)
{
    fc_flight *flight = &check->flight;
    const fc_state geocentric = fc_state_about(task->table, end, FC_EARTH);
    fc_entry_view view;
    fc_view_entry(task->table, &geocentric, task->problem.entry.earth_relative, &view);
    const bool near_moon = check->lowest_radius_km < FC_HUGE;
    flight->end = *end;
    flight->lowest_lunar_altitude_km =
        (fc_optional){near_moon, near_moon ? (check->lowest_radius_km - FC_MOON_RADIUS_KM) : 0.0};
    for (int32_t i = 0; i < FC_ENTRY_QUANTITIES; i++) {
        flight->entry[i] = fc_entry_value(&view, (fc_entry_quantity)i);
    }
    const fc_flight_status wanted = fc_has_entry(&task->problem) ? FC_AT_ENTRY : FC_AT_END_TIME;
    if ((check->fault.kind == FC_MISS_NOTHING) &&
        ((task->flight.status != wanted) || check->burning || burns_remain(check, task))) {
        check->fault = (fc_miss){FC_MISS_NO_PATH, 0, 0.0, 0.0};
    }
}

/* Goes back to the burn before the one last searched, and to the mass that it started with. */
static fc_advance_result miss_previous_burn(fc_closing_check *check, fc_task *task)
{
    if (check->missed_burn == 0) {
        return FC_FINISHED;
    }
    check->missed_burn--;
    const fc_burn_request *request = &task->problem.burns[check->missed_burn];
    const fc_burn *burn = &check->flight.burns[check->missed_burn];
    fc_stop_search *search = &check->stops;
    check->mass_kg += burn->propellant_kg;
    search->ignition = burn->ignition;
    search->law =
        request->finite ? law_of(&request->engine, burn, check->mass_kg) : (fc_thrust_law){0};
    search->duration_s = burn->duration_s;
    fc_begin_stop_search(search, task);
    return FC_WORKING;
}

static fc_advance_result begin_missed_burns(fc_closing_check *check, fc_task *task)
{
    check->flown = true;
    check->missed_burn = task->problem.burn_count;
    check->stops.tolerance = MISSED_BURN_TOLERANCE;
    check->stops.concern_km = FC_MOON_SPHERE_KM;
    check->stops.seeks_lowest = true;
    return miss_previous_burn(check, task);
}

static fc_advance_result advance_missed_burns(fc_closing_check *check, fc_task *task)
{
    if (fc_advance_stop_search(&check->stops, task) == FC_WORKING) {
        return FC_WORKING;
    }
    fc_optional *lowest_km = &check->flight.lowest_missed_burn_altitude_km;
    const double radius_km = fc_lowest_stop_km(&check->stops);
    const double altitude_km = radius_km - FC_MOON_RADIUS_KM;
    if ((radius_km < FC_MOON_SPHERE_KM) && (!lowest_km->set || (altitude_km < lowest_km->value))) {
        *lowest_km = (fc_optional){true, altitude_km};
        check->lowest_missed_burn = check->missed_burn;
    }
    return miss_previous_burn(check, task);
}

fc_advance_result fc_advance_check(fc_closing_check *check, fc_task *task)
{
    if (check->flown) {
        return advance_missed_burns(check, task);
    }
    fc_integrator *flight = &task->flight;
    const bool sound = check->fault.kind == FC_MISS_NOTHING;
    if (sound && (flight->status == FC_FLYING)) {
        task->work += fc_advance(flight);
        return FC_WORKING;
    }
    const fc_state now = fc_present_state(flight);
    task->work += 3000;
    check->lowest_radius_km = fc_min(check->lowest_radius_km, flight->lowest.radius_km);
    note_visits(check, &now, flight->status == FC_AT_ENTRY);
    if (!sound || (flight->status != FC_AT_END_TIME) || (now.time_s >= check->end_s)) {
        conclude(check, task, &now);
        return (check->fault.kind == FC_MISS_NOTHING) ? begin_missed_burns(check, task)
                                                      : FC_FINISHED;
    }
    if (!check->burning && burns_remain(check, task) &&
        (now.time_s == check->flight.burns[check->next_burn].ignition.time_s)) {
        start_burn(check, task, &now);
    } else {
        coast_on(check, task, &now);
    }
    return FC_WORKING;
}
