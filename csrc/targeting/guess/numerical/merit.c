#include "targeting/guess/numerical/merit.h"

#include "targeting/guess/conic/homeward.h"
#include "targeting/guess/long_burn.h"

/* All empirical. A miss that an impulse could mend counts as a few such impulses. The others count
 * in proportion to the whole cost, as what it takes to mend them does. */
#define PER_KM_S_MISSED 3.0
#define LEAST_MISS_KM_S 0.1
#define MISS_SHARE 1.5

#define FLOOR_WEIGHT 3.0 /* for a miss as deep as the floor is high, against a radian */

#define LONGEST_TIME_UNIT_S (30.0 * FC_HOUR)
#define LATENESS_UNIT_S (8.0 * FC_HOUR)
#define LATENESS_SHARE 0.15 /* of the time allowed, where that is less */
#define LEAST_TIME_S 60.0
#define HIGHEST_FLOOR 4.0 /* times the floor: a pass above this is as good as none */

fc_weighting fc_weighting_for(const fc_task *task, const fc_itinerary *itinerary,
                              const fc_trace *trace, double severity)
{
    fc_weighting weighting = {.miss_km_s = severity * LEAST_MISS_KM_S,
                              .mending = severity * PER_KM_S_MISSED};
    fc_pace *pace = &weighting.pace;
    for (int32_t stop = 0; stop < (int32_t)FC_STOPS; stop++) {
        if (itinerary->has[stop]) {
            pace->time_s[stop] =
                fc_min(fc_time_scale_at(task, &trace->after[stop]), LONGEST_TIME_UNIT_S);
            pace->speed_km_s[stop] = fc_norm_of(&trace->after[stop].velocity_km_s);
            weighting.miss_km_s += severity * MISS_SHARE * fc_norm_of(&trace->kick_km_s[stop]);
        }
    }
    if (itinerary->has[FC_FLYBY]) {
        const double fall_s = itinerary->time_s[FC_FLYBY] - itinerary->time_s[FC_JUNCTION];
        pace->time_s[FC_FLYBY] = fc_clamp(0.5 * fall_s, LEAST_TIME_S, LONGEST_TIME_UNIT_S);
        weighting.gap_1_s =
            weighting.mending / fc_clamp(fall_s, LEAST_TIME_S, pace->time_s[FC_JUNCTION]);
    }
    return weighting;
}

static void add(fc_terms *terms, fc_term_kind kind, double value)
{
    if (terms->count < FC_MAX_MERIT_ROWS) {
        terms->kind[terms->count] = (uint8_t)kind;
        terms->value[terms->count] = value;
        terms->count++;
    }
}

static void add_vector(fc_terms *terms, double weight, fc_vec3 vector)
{
    add(terms, FC_LENGTH, weight * vector.x);
    add(terms, FC_COMPONENT, weight * vector.y);
    add(terms, FC_COMPONENT, weight * vector.z);
}

/* How long a burn lies in windows, or after the set time of one that follows it. */
static double time_astray(const fc_problem *problem, int32_t burn, fc_window firing)
{
    double astray_s = 0.0;
    for (int32_t i = 0; i < problem->limits.window_count; i++) {
        astray_s += fc_max(
            fc_depth_in(problem->limits.no_burn_windows[i], firing.start_s, firing.end_s), 0.0);
    }
    for (int32_t i = 0; i < problem->burn_count; i++) {
        const fc_optional set_s = problem->burns[i].time_s;
        if (set_s.set && (i != burn)) {
            const double apart_s =
                (i > burn) ? (set_s.value - firing.end_s) : (firing.start_s - set_s.value);
            astray_s += fc_max(problem->limits.burn_spacing_s - apart_s, 0.0);
        }
    }
    return astray_s;
}

static void add_stops(const fc_task *task, const fc_itinerary *itinerary, const fc_trace *trace,
                      const fc_weighting *weighting, fc_terms *terms)
{
    const fc_problem *problem = &task->problem;
    double mass_kg = problem->mass_kg;
    double free_s = task->earliest_ignition_s;
    double forbidden_km_s = 0.0;
    for (int32_t stop = 0; stop < (int32_t)FC_STOPS; stop++) {
        const int32_t burn = fc_burn_at(itinerary, (fc_stop_kind)stop);
        if (burn != FC_NO_BURN) {
            const fc_burn_request *request = &problem->burns[burn];
            const double size_km_s = fc_norm_of(&trace->kick_km_s[stop]);
            const fc_long_burn made =
                fc_lengthen(task, request, &trace->after[stop], size_km_s, &mass_kg);
            const double ignition_s =
                itinerary->time_s[stop] - (request->time_s.set ? 0.0 : (0.5 * made.duration_s));
            const fc_window firing = {ignition_s, ignition_s + made.duration_s};
            const double per_s = weighting->miss_km_s / weighting->pace.time_s[stop];
            terms->burns_km_s += made.growth * size_km_s;
            add_vector(terms, made.growth, trace->kick_km_s[stop]);
            add(terms, FC_EXCESS, per_s * (free_s - ignition_s));
            forbidden_km_s += per_s * time_astray(problem, burn, firing);
            if (request->max_dv_km_s.set) {
                forbidden_km_s +=
                    weighting->mending *
                    fc_max((made.growth * size_km_s) - request->max_dv_km_s.value, 0.0);
            }
            free_s = firing.end_s + fc_max(problem->limits.burn_spacing_s, LEAST_TIME_S);
        } else if (itinerary->has[stop]) {
            add_vector(terms, weighting->mending, trace->kick_km_s[stop]);
        } else {
            /* it makes no such stop */
        }
    }
    add(terms, FC_EITHER_WAY, forbidden_km_s);
}

void fc_list_terms(fc_task *task, const fc_chart *chart, const fc_itinerary *itinerary,
                   const fc_trace *trace, const fc_weighting *weighting, fc_terms *terms)
{
    const double miss_km_s = weighting->miss_km_s;
    const fc_stop_kind first = itinerary->has[FC_LEAD] ? FC_LEAD : FC_JUNCTION;
    const double floor_km = fc_max(task->floor_radius_km,
                                   itinerary->burns[FC_FLYBY] ? task->missed_floor_radius_km : 0.0);
    const double lateness_s =
        fc_clamp(LATENESS_SHARE * (task->latest_entry_s - task->earliest_ignition_s), LEAST_TIME_S,
                 LATENESS_UNIT_S);
    fc_state entry = trace->entry;
    double misses[FC_ENTRY_MEASURES];
    terms->count = 0;
    terms->burns_km_s = 0.0;
    add_stops(task, itinerary, trace, weighting, terms);
    if (itinerary->has[FC_FLYBY]) {
        add_vector(terms, weighting->gap_1_s, trace->gap_km);
    }
    add(terms, FC_EXCESS,
        miss_km_s * (itinerary->time_s[first] - chart->end_s) / weighting->pace.time_s[first]);
    add(terms, FC_EXCESS,
        FLOOR_WEIGHT * miss_km_s * (1.0 - fc_min(trace->lowest_km / floor_km, HIGHEST_FLOOR)));
    add(terms, FC_EXCESS, miss_km_s * (entry.time_s - task->latest_entry_s) / lateness_s);
    add(terms, FC_EITHER_WAY, weighting->mending * trace->corridor_km_s);
    entry.time_s = fc_min(entry.time_s, task->table->end_s);
    const int32_t count = fc_entry_misses(task, &entry, misses);
    for (int32_t i = 0; i < count; i++) {
        add(terms, FC_EITHER_WAY, miss_km_s * misses[i]);
    }
    task->work += 1200 + (600 * count);
}

double fc_term_size(const fc_terms *terms, int32_t row, double rounding_km_s)
{
    const double *value = &terms->value[row];
    double size2 = (rounding_km_s * rounding_km_s) + (value[0] * value[0]);
    if (terms->kind[row] == (uint8_t)FC_LENGTH) {
        size2 += (value[1] * value[1]) + (value[2] * value[2]);
    }
    return fc_sqrt(size2);
}

double fc_merit(const fc_terms *terms, double rounding_km_s)
{
    double merit_km_s = 0.0;
    for (int32_t row = 0; row < terms->count; row++) {
        if (terms->kind[row] != (uint8_t)FC_COMPONENT) {
            const double size_km_s = fc_term_size(terms, row, rounding_km_s);
            merit_km_s += (terms->kind[row] == (uint8_t)FC_EXCESS)
                              ? (0.5 * (size_km_s + terms->value[row]))
                              : size_km_s;
        }
    }
    return fc_is_finite(merit_km_s) ? merit_km_s : FC_HUGE;
}
