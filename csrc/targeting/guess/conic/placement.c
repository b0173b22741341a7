#include "targeting/guess/conic/placement.h"

#include "targeting/guess/ignition_times.h"

/* Rounds that bring a candidate's conics to agree. Empirical, as are the rest. */
#define SETTLING_ROUNDS 4

/* The longest arc to place, which leaves it room to grow before Level I must split it. */
#define ARC_TIME_SCALES 2.4

/* A leg's length in time scales is summed in strides. */
#define STRIDE_TIME_SCALES 0.4
#define LONGEST_STRIDE_S (8.0 * FC_HOUR)
#define MAX_STRIDES 120

#define ROOM_FOR_BURN 1.3 /* times its duration, in which no point is placed */

/* The whole of a candidate's path. */
typedef struct {
    const fc_survey *survey;
    fc_impulse_chain chain;
    fc_overlap home;
    fc_state entry;
} course;

/* The state at a time, had only the first few impulses been made. */
static fc_state state_at(fc_task *task, const course *way, int32_t made, double time_s)
{
    task->work += 2500;
    if (made == 0) {
        return fc_coast_at_time(way->survey, task->table, time_s);
    }
    if (made == way->chain.count) {
        return fc_overlap_at(task, &way->home, time_s);
    }
    const fc_conic conic =
        fc_conic_through(task->table->mu_km3_s2[FC_MOON], &way->chain.impulses[made - 1].after);
    return fc_conic_at_time(&conic, time_s);
}

/* Adds the plain points between a burn, whose middle and end are given, and the next stop. */
static bool fill_leg(fc_task *task, const course *way, int32_t made, fc_window burn, double stop_s,
                     fc_path *path)
{
    double times_s[MAX_STRIDES + 1];
    double scales[MAX_STRIDES + 1];
    int32_t strides = 0;
    times_s[0] = burn.start_s;
    scales[0] = 0.0;
    while ((strides < MAX_STRIDES) && (times_s[strides] < stop_s)) {
        const fc_state state = state_at(task, way, made, times_s[strides]);
        const double scale_s = fc_time_scale_at(task, &state);
        const double next_s = fc_min(
            times_s[strides] + fc_min(STRIDE_TIME_SCALES * scale_s, LONGEST_STRIDE_S), stop_s);
        scales[strides + 1] = scales[strides] + ((next_s - times_s[strides]) / scale_s);
        strides++;
        times_s[strides] = next_s;
    }
    bool fits = (times_s[strides] >= stop_s) && fc_is_finite(scales[strides]);
    const int32_t arcs = fits ? (1 + (int32_t)(scales[strides] / ARC_TIME_SCALES)) : 0;
    int32_t i = 0;
    for (int32_t arc = 1; fits && (arc < arcs); arc++) {
        const double wanted = scales[strides] * (double)arc / (double)arcs;
        while (scales[i + 1] < wanted) {
            i++;
        }
        const double time_s = times_s[i] + ((times_s[i + 1] - times_s[i]) * (wanted - scales[i]) /
                                            (scales[i + 1] - scales[i]));
        if (time_s > burn.end_s) {
            const fc_state state = state_at(task, way, made, time_s);
            const fc_point point = fc_plain_point(&state);
            fits = fc_insert_point(path, path->count, &point);
        }
    }
    return fits;
}

static bool chart(fc_task *task, const fc_candidate *chosen, course *way)
{
    way->chain.count = 0;
    way->entry = way->survey->arrival;
    if (chosen->sequence == FC_COAST_HOME) {
        return true;
    }
    fc_candidate candidate = *chosen;
    fc_homeward leg = fc_settle_candidate(task, way->survey, &candidate, &way->chain);
    for (int32_t round = 1; (round < SETTLING_ROUNDS) && (way->chain.count > 0); round++) {
        leg = fc_settle_candidate(task, way->survey, &candidate, &way->chain);
    }
    if (way->chain.count > 0) {
        way->home = fc_overlap_of(task, fc_last_impulse(&way->chain), &leg);
        way->entry = leg.entry;
    }
    return way->chain.count > 0;
}

static const fc_impulse *impulse_for(const course *way, int32_t index)
{
    return ((index >= 0) && (index < way->chain.count)) ? &way->chain.impulses[index] : NULL;
}

bool fc_place_points(fc_task *task, const fc_survey *survey, const fc_candidate *candidate,
                     fc_path *path)
{
    const int32_t burn_count = task->problem.burn_count;
    course way = {.survey = survey};
    fc_ignition_times times = {0};
    bool fits = chart(task, candidate, &way);
    for (int32_t burn = 0; burn < burn_count; burn++) {
        const fc_impulse *impulse = impulse_for(&way, burn - candidate->first_burn);
        if (impulse != NULL) {
            times.ignition_s[burn] =
                (fc_optional){true, impulse->after.time_s - (0.5 * impulse->duration_s)};
            times.duration_s[burn] = impulse->duration_s;
        }
    }
    fc_lead_with_spare_burns(task, candidate->first_burn, &times);
    fits = fits && fc_complete_ignition_times(task, way.entry.time_s, &times);

    int32_t made = 0;
    path->count = 0;
    for (int32_t burn = 0; fits && (burn < burn_count); burn++) {
        const fc_impulse *impulse = impulse_for(&way, burn - candidate->first_burn);
        const double ignition_s = times.ignition_s[burn].value;
        const double duration_s = times.duration_s[burn];
        const bool at_once = (impulse != NULL) && !task->problem.burns[burn].finite;
        const fc_state state = state_at(task, &way, at_once ? (made + 1) : made, ignition_s);
        fc_point point = fc_plain_point(&state);
        point.patch.burn = burn;
        if (impulse != NULL) {
            point.control.kick_km_s = impulse->kick_km_s;
            made++;
        }
        const fc_window busy = {ignition_s + (0.5 * duration_s),
                                ignition_s + (ROOM_FOR_BURN * duration_s)};
        const double stop_s =
            (burn < (burn_count - 1)) ? times.ignition_s[burn + 1].value : way.entry.time_s;
        fits = fc_insert_point(path, path->count, &point) &&
               fill_leg(task, &way, made, busy, stop_s, path);
    }
    const fc_point entry = fc_plain_point(&way.entry);
    return fits && fc_insert_point(path, path->count, &entry);
}
