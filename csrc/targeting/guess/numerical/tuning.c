#include "targeting/guess/numerical/tuning.h"

#include "math/triangular.h"

/* All empirical. Steps are in the units of an itinerary's changes. */
#define NUDGE 1e-5
#define LONGEST_STEP 0.8
#define MAX_ITERATIONS 40
#define MAX_SETBACKS 5
#define MAX_CORRECTIONS 2
#define REWEIGHTINGS 5

/* The damping, as a share of the merit, follows the share of its promise that a step keeps. */
#define FIRST_DAMPING 1.0
#define LEAST_DAMPING 1e-3
#define GOOD_GAIN 0.5
#define POOR_GAIN 0.2
#define DAMPING_DECAY 0.35
#define DAMPING_GROWTH 4.0

/* Corners are rounded by about the recent gain, within these shares of the merit. Round corners
 * make a wide valley, and sharp ones a true cost. */
#define MOST_ROUNDING 0.08
#define LEAST_ROUNDING 0.003
#define ROUNDING_DECAY 0.6
#define LEAST_MERIT_KM_S 0.003

#define SETTLED 1e-3      /* of the merit, gained in FC_TUNING_MEMORY steps */
#define GAINS_TO_COME 3.0 /* times that gain */

#define TOLERATED_MISSES 0.02 /* of the merit */
#define LATER_ITERATIONS 15
#define SEVERITY_GROWTH 5.0
#define MOST_SEVERITY 20.0

static bool trace_kept(fc_task *task, const fc_chart *chart, fc_itinerary *itinerary,
                       fc_trace *trace)
{
    fc_keep_times(task, (fc_window){chart->states[0].time_s, chart->end_s}, itinerary);
    return fc_trace_itinerary(task, chart, itinerary, NULL, trace);
}

static void adopt(fc_tuning *tuning, fc_task *task, const fc_chart *chart,
                  const fc_itinerary *itinerary, const fc_trace *trace)
{
    double total_km_s = FC_TINY;
    double moment_km = 0.0;
    for (int32_t stop = 0; stop < (int32_t)FC_STOPS; stop++) {
        if (itinerary->has[stop]) {
            total_km_s += fc_norm_of(&trace->kick_km_s[stop]);
            moment_km += fc_norm_of(&trace->kick_km_s[stop]) * itinerary->time_s[stop];
        }
    }
    tuning->weighting = fc_weighting_for(task, itinerary, trace, tuning->severity);
    fc_list_terms(task, chart, itinerary, trace, &tuning->weighting, &tuning->terms);
    tuning->best = (fc_prospect){
        .itinerary = *itinerary,
        .cost_km_s = fc_merit(&tuning->terms, 0.0),
        .middle_s = moment_km / total_km_s,
        .entry_s = trace->entry.time_s,
        .pole = fc_unit(fc_cross(trace->entry.position_km, trace->entry.velocity_km_s))};
    tuning->stage = FC_TUNING_SLOPES;
    tuning->column = 0;
    tuning->setbacks = 0;
    task->work += 1500;
}

static double scale_of(const fc_tuning *tuning)
{
    return fc_max(tuning->best.cost_km_s, LEAST_MERIT_KM_S);
}

static bool begin_at(fc_tuning *tuning, fc_task *task, const fc_chart *chart,
                     const fc_itinerary *itinerary, double severity)
{
    tuning->severity = severity;
    fc_itinerary kept = *itinerary;
    fc_trace trace;
    if (!trace_kept(task, chart, &kept, &trace)) {
        return false;
    }
    adopt(tuning, task, chart, &kept, &trace);
    tuning->iterations = 0;
    tuning->damping_km_s = FIRST_DAMPING * scale_of(tuning);
    tuning->rounding_km_s = MOST_ROUNDING * scale_of(tuning);
    for (int32_t i = 0; i < FC_TUNING_MEMORY; i++) {
        tuning->past_km_s[i] = FC_HUGE;
    }
    return tuning->best.cost_km_s < FC_HUGE;
}

bool fc_begin_tuning(fc_tuning *tuning, fc_task *task, const fc_chart *chart,
                     const fc_itinerary *itinerary, bool strict)
{
    return begin_at(tuning, task, chart, itinerary, strict ? SEVERITY_GROWTH : 1.0);
}

static bool try_change(const fc_tuning *tuning, fc_task *task, const fc_chart *chart,
                       const double *change, fc_itinerary *trial, fc_trace *trace, fc_terms *terms)
{
    *trial = tuning->best.itinerary;
    fc_change_itinerary(&tuning->weighting.pace, change, trial);
    const bool flies = trace_kept(task, chart, trial, trace);
    if (flies) {
        fc_list_terms(task, chart, trial, trace, &tuning->weighting, terms);
    }
    task->work += 1000;
    return flies;
}

static void begin_choice(fc_tuning *tuning)
{
    tuning->stage = FC_TUNING_CHOICE;
    tuning->bent = tuning->terms;
    tuning->corrections = 0;
    fc_clear(tuning->step, FC_MAX_CHANGES);
}

static void take_slopes(fc_tuning *tuning, fc_task *task, const fc_chart *chart)
{
    double change[FC_MAX_CHANGES] = {0.0};
    fc_itinerary trial;
    fc_trace trace;
    fc_terms terms;
    change[tuning->column] = NUDGE;
    const bool flies = try_change(tuning, task, chart, change, &trial, &trace, &terms);
    for (int32_t row = 0; row < tuning->terms.count; row++) {
        tuning->slopes[row][tuning->column] =
            flies ? ((terms.value[row] - tuning->terms.value[row]) * (1.0 / NUDGE)) : 0.0;
    }
    tuning->column++;
    if (tuning->column == fc_change_count(&tuning->best.itinerary)) {
        tuning->merit_km_s = fc_merit(&tuning->terms, tuning->rounding_km_s);
        begin_choice(tuning);
    }
}

/* Adds a multiple of the step's first-order effect. */
static fc_terms moved(const fc_tuning *tuning, const fc_terms *from, double share)
{
    fc_terms terms = *from;
    for (int32_t row = 0; row < terms.count; row++) {
        terms.value[row] += share * fc_inner(tuning->slopes[row], tuning->step, tuning->column);
    }
    return terms;
}

/* A length is at most its square over twice any other length, plus half of that one. So least
 * squares, weighted by the lengths at the last step, lower the model's merit (Weiszfeld). */
static bool reweight(fc_tuning *tuning)
{
    const int32_t n = tuning->column;
    const fc_terms model = moved(tuning, &tuning->bent, 1.0);
    double normal[FC_PACKED_LENGTH(FC_MAX_CHANGES)] = {0.0};
    double weight = 0.0;
    fc_clear(tuning->step, n);
    for (int32_t row = 0; row < model.count; row++) {
        const double share = (model.kind[row] == (uint8_t)FC_EXCESS) ? 0.5 : 0.0;
        if (model.kind[row] != (uint8_t)FC_COMPONENT) {
            weight = (1.0 - share) / fc_term_size(&model, row, tuning->rounding_km_s);
        }
        fc_add_outer(normal, n, weight, tuning->slopes[row]);
        fc_accumulate(tuning->step, -share - (weight * tuning->bent.value[row]),
                      tuning->slopes[row], n);
    }
    for (int32_t i = 0; i < n; i++) {
        normal[fc_packed(i, i)] += tuning->damping_km_s;
    }
    const bool regular = fc_cholesky(normal, n);
    if (regular) {
        fc_lower_solve(normal, n, tuning->step);
        fc_lower_transposed_solve(normal, n, tuning->step);
    }
    return regular;
}

static fc_advance_result choose_step(fc_tuning *tuning, fc_task *task)
{
    const int32_t n = tuning->column;
    bool regular = true;
    for (int32_t i = 0; regular && (i < REWEIGHTINGS); i++) {
        regular = reweight(tuning);
        task->work += (tuning->terms.count + 4) * (60 + (n * (35 + (2 * n))));
    }
    const double length = fc_sqrt(fc_inner(tuning->step, tuning->step, n));
    if (!regular || !fc_is_finite(length)) {
        return FC_FINISHED;
    }
    fc_copy_scaled(tuning->step, fc_min(LONGEST_STEP / (length + FC_TINY), 1.0), tuning->step, n);
    if (tuning->corrections == 0) {
        const fc_terms model = moved(tuning, &tuning->terms, 1.0);
        tuning->promised_km_s = fc_merit(&model, tuning->rounding_km_s);
    }
    tuning->stage = FC_TUNING_TRIAL;
    return FC_WORKING;
}

static fc_advance_result go_on(fc_tuning *tuning, double gain_km_s, double rival_km_s)
{
    const double scale_km_s = scale_of(tuning);
    const double cost_km_s = tuning->best.cost_km_s;
    const bool sharp = tuning->rounding_km_s < (2.0 * LEAST_ROUNDING * scale_km_s);
    double *past_km_s = &tuning->past_km_s[tuning->iterations % FC_TUNING_MEMORY];
    const double recent_km_s = *past_km_s - cost_km_s;
    const double hope_km_s =
        cost_km_s - (GAINS_TO_COME * fc_max(recent_km_s, 0.0)) - (2.0 * tuning->rounding_km_s);
    *past_km_s = cost_km_s;
    tuning->iterations++;
    tuning->damping_km_s = fc_max(tuning->damping_km_s, LEAST_DAMPING * scale_km_s);
    tuning->rounding_km_s =
        fc_clamp(fc_clamp(gain_km_s, ROUNDING_DECAY * tuning->rounding_km_s, tuning->rounding_km_s),
                 LEAST_ROUNDING * scale_km_s, MOST_ROUNDING * scale_km_s);
    return ((tuning->iterations == MAX_ITERATIONS) || (hope_km_s > rival_km_s) ||
            (sharp && (recent_km_s < (SETTLED * scale_km_s))))
               ? FC_FINISHED
               : FC_WORKING;
}

/* A poor step has mostly left a curved valley. The model, bent to meet it, leads back. */
static fc_advance_result judge_step(fc_tuning *tuning, fc_task *task, const fc_chart *chart,
                                    double rival_km_s)
{
    fc_itinerary trial;
    fc_trace trace;
    fc_terms terms;
    const bool flies = try_change(tuning, task, chart, tuning->step, &trial, &trace, &terms);
    const double gain_km_s =
        flies ? (tuning->merit_km_s - fc_merit(&terms, tuning->rounding_km_s)) : -FC_HUGE;
    const double promise_km_s = fc_max(tuning->merit_km_s - tuning->promised_km_s, 0.0);
    const bool good = gain_km_s > (GOOD_GAIN * promise_km_s);
    const bool fair = gain_km_s > (POOR_GAIN * promise_km_s);
    if (flies && !fair && (tuning->corrections < MAX_CORRECTIONS)) {
        tuning->corrections++;
        tuning->bent = moved(tuning, &terms, -1.0);
        tuning->stage = FC_TUNING_CHOICE;
        return FC_WORKING;
    }
    tuning->damping_km_s *= good ? DAMPING_DECAY : (fair ? 1.0 : DAMPING_GROWTH);
    if (gain_km_s > 0.0) {
        adopt(tuning, task, chart, &trial, &trace);
        return go_on(tuning, gain_km_s, rival_km_s);
    }
    tuning->setbacks++;
    begin_choice(tuning);
    return (tuning->setbacks < MAX_SETBACKS) ? FC_WORKING : FC_FINISHED;
}

/* An itinerary that settles with misses has found them too cheap, or cannot mend them. It is tuned
 * again with them dearer, and at last priced as if they were dearer still. */
static fc_advance_result weigh_misses(fc_tuning *tuning, fc_task *task, const fc_chart *chart,
                                      double rival_km_s)
{
    fc_prospect *best = &tuning->best;
    const double excess_km_s =
        best->cost_km_s - tuning->terms.burns_km_s - (TOLERATED_MISSES * scale_of(tuning));
    best->is_sound = !(excess_km_s > (TOLERATED_MISSES * scale_of(tuning)));
    if (excess_km_s > 0.0) {
        if ((best->cost_km_s < rival_km_s) && (tuning->severity < MOST_SEVERITY) &&
            begin_at(tuning, task, chart, &best->itinerary, SEVERITY_GROWTH * tuning->severity)) {
            tuning->iterations = MAX_ITERATIONS - LATER_ITERATIONS;
            return FC_WORKING;
        }
        best->is_stuck = !best->is_sound && (tuning->severity > MOST_SEVERITY);
        best->cost_km_s += SEVERITY_GROWTH * excess_km_s;
    }
    return FC_FINISHED;
}

fc_advance_result fc_advance_tuning(fc_tuning *tuning, fc_task *task, const fc_chart *chart,
                                    double rival_km_s)
{
    if (tuning->stage == FC_TUNING_SLOPES) {
        take_slopes(tuning, task, chart);
        return FC_WORKING;
    }
    const fc_advance_result result = (tuning->stage == FC_TUNING_CHOICE)
                                         ? choose_step(tuning, task)
                                         : judge_step(tuning, task, chart, rival_km_s);
    return (result == FC_WORKING) ? FC_WORKING : weigh_misses(tuning, task, chart, rival_km_s);
}
