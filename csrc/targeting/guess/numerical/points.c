#include "targeting/guess/numerical/points.h"

#include "targeting/guess/ignition_times.h"
#include "targeting/guess/long_burn.h"

/* A plain point keeps this many of a burn's durations from its middle. Empirical. */
#define ROOM_FOR_BURN 0.8

static void clear_for_burn(fc_path *path, double middle_s, double duration_s)
{
    for (int32_t k = path->count - 1; k >= 0; k--) {
        const fc_patch_point *point = &path->points[k].patch;
        if ((point->burn == FC_NO_BURN) &&
            (fc_abs(point->state.time_s - middle_s) < (ROOM_FOR_BURN * duration_s))) {
            fc_remove_point(path, k);
        }
    }
}

/* On the path of impulses, from its last point before a time. */
static fc_state state_on(fc_task *task, const fc_chart *chart, const fc_path *path, double time_s)
{
    int32_t k = path->count - 1;
    while ((k >= 0) && (path->points[k].patch.state.time_s > time_s)) {
        k--;
    }
    fc_rough_flight flight = fc_new_rough_flight(NULL);
    return (k < 0) ? fc_charted_state(chart, task, time_s)
                   : fc_rough_leg(&flight, task, &path->points[k].patch.state, time_s);
}

/* Marks the stops as impulses, and gives their burns times. */
static void mark_stops(fc_rough_flight *marker, const fc_task *task, const fc_itinerary *itinerary,
                       const fc_trace *trace, fc_ignition_times *times)
{
    double mass_kg = task->problem.mass_kg;
    for (int32_t stop = 0; stop < (int32_t)FC_STOPS; stop++) {
        if (itinerary->has[stop]) {
            const int32_t burn = fc_burn_at(itinerary, (fc_stop_kind)stop);
            fc_point point = fc_plain_point(&trace->after[stop]);
            point.patch.burn = burn;
            if (burn != FC_NO_BURN) {
                const fc_long_burn made =
                    fc_lengthen(task, &task->problem.burns[burn], &trace->after[stop],
                                fc_norm_of(&trace->kick_km_s[stop]), &mass_kg);
                point.control.kick_km_s = trace->kick_km_s[stop];
                times->duration_s[burn] = made.duration_s;
                times->ignition_s[burn] =
                    (fc_optional){true, itinerary->time_s[stop] - (0.5 * made.duration_s)};
                clear_for_burn(marker->path, itinerary->time_s[stop], made.duration_s);
            }
            fc_mark_point(marker, &point);
        }
    }
}

/* A finite burn's point lies at its ignition, on the path that arrives. */
static void lengthen_burns(fc_task *task, const fc_ignition_times *times, fc_path *path)
{
    double mass_kg = task->problem.mass_kg;
    for (int32_t k = 0; k < path->count; k++) {
        fc_point *point = &path->points[k];
        if (fc_engine_at(task, point) != NULL) {
            const int32_t burn = point->patch.burn;
            fc_vec3 *kick_km_s = &point->control.kick_km_s;
            fc_state arrival = point->patch.state;
            arrival.velocity_km_s = fc_sub(arrival.velocity_km_s, *kick_km_s);
            const fc_conic conic = fc_conic_of(task->table, &arrival);
            const fc_long_burn made = fc_lengthen(task, &task->problem.burns[burn], &arrival,
                                                  fc_norm(*kick_km_s), &mass_kg);
            *kick_km_s = fc_scale(made.growth, *kick_km_s);
            point->patch.state = fc_conic_at_time(&conic, times->ignition_s[burn].value);
            task->work += 2000;
        }
    }
}

bool fc_itinerary_points(fc_task *task, const fc_chart *chart, const fc_itinerary *itinerary,
                         fc_path *path)
{
    fc_rough_flight marker = fc_new_rough_flight(path);
    fc_ignition_times times = {0};
    fc_trace trace;
    path->count = 0;
    task->work += 20000;
    if (!fc_trace_itinerary(task, chart, itinerary, path, &trace)) {
        return false;
    }
    mark_stops(&marker, task, itinerary, &trace, &times);
    fc_lead_with_spare_burns(task, itinerary->first_burn, &times);
    bool fits = fc_complete_ignition_times(task, trace.entry.time_s, &times);
    for (int32_t burn = 0; fits && (burn < task->problem.burn_count); burn++) {
        if ((burn < itinerary->first_burn) || (burn >= fc_burn_at(itinerary, FC_STOPS))) {
            const fc_state state = state_on(task, chart, path, times.ignition_s[burn].value);
            fc_point point = fc_plain_point(&state);
            point.patch.burn = burn;
            fc_mark_point(&marker, &point);
        }
    }
    lengthen_burns(task, &times, path);
    const fc_point entry = fc_plain_point(&trace.entry);
    fc_mark_point(&marker, &entry);
    fits = fits && !marker.lost && fc_covers(task->table, trace.entry.time_s) &&
           (path->points[0].patch.burn == 0);
    for (int32_t k = 1; fits && (k < path->count); k++) {
        fits = path->points[k].patch.state.time_s > path->points[k - 1].patch.state.time_s;
    }
    return fits && (path->points[path->count - 1].patch.burn == FC_NO_BURN);
}
