#include "targeting/guess/conic/refine.h"

/* A pattern search, whose numbers are all empirical. */
#define SWEEPS 8
#define WAIT ((int32_t)FC_PLACE)
#define ENTRY_TIME ((int32_t)FC_CHOICES)
#define ROLL (ENTRY_TIME + 1)

/* A route aimed for a departure this near in time is good enough. */
#define STALE_AIM_S 600.0

/* A candidate this much dearer than the best after a few sweeps is left as it is. */
#define OUT_OF_REACH 1.2
#define FEW_SWEEPS 3

/* A step that saves a little lengthens, and one that does not turns back and shortens. */
#define CHEAPER 0.9999
#define STEP_AFTER_SUCCESS 1.4
#define STEP_AFTER_FAILURE (-0.65)

/* How far to each side a place is tuned: at the first sweep, and after a trial of another value. In
 * a low orbit a unit of place is a whole revolution. */
#define FIRST_REACH 0.6
#define FIRST_CIRCLING_REACH 0.03
#define TRIAL_REACH 0.05
#define TRIAL_CIRCLING_REACH 0.008
#define FURTHEST_VERTEX 3.0 /* in reaches */
#define WORTH_TUNING 1.1    /* times the candidate's cost */

/* Added to a step before it is cut to whole revolutions, so that it makes at least one. */
#define ROUNDING_UP 0.99

static double cost_at(fc_task *task, const fc_survey *survey, fc_candidate *candidate, double place)
{
    fc_impulse_chain chain;
    candidate->choice[FC_PLACE] = fc_clamp(place, 0.0, (double)survey->count);
    if (candidate->sequence == FC_AIM_HOME) {
        (void)fc_aim_candidate(task, survey, candidate, 0.0);
    }
    fc_build_chain(task, survey, candidate, &chain);
    return candidate->cost_km_s;
}

static void keep_cheaper(fc_candidate *kept, const fc_candidate *trial)
{
    if (trial->cost_km_s < kept->cost_km_s) {
        *kept = *trial;
    }
}

void fc_tune_place(fc_task *task, const fc_survey *survey, fc_candidate *candidate, double reach)
{
    const double place = candidate->choice[FC_PLACE];
    const double here = candidate->cost_km_s;
    fc_candidate trial = *candidate;
    const double before = cost_at(task, survey, &trial, place - reach);
    keep_cheaper(candidate, &trial);
    const double after = cost_at(task, survey, &trial, place + reach);
    keep_cheaper(candidate, &trial);
    const double bend = (before - here) + (after - here);
    if ((bend > 0.0) && fc_is_finite(before + after)) {
        (void)cost_at(task, survey, &trial,
                      place + (reach * fc_clamp(0.5 * (before - after) / bend, -FURTHEST_VERTEX,
                                                FURTHEST_VERTEX)));
        keep_cheaper(candidate, &trial);
    }
}

static bool applies(const fc_survey *survey, fc_sequence sequence, int32_t value)
{
    if (value == WAIT) {
        return survey->circling;
    }
    if (value >= ENTRY_TIME) {
        return true;
    }
    return (value <= (int32_t)FC_PAST_APOLUNE) ? fc_raises(sequence) : fc_turns(sequence);
}

static void shift(const fc_task *task, const fc_survey *survey, fc_candidate *trial, int32_t value,
                  double step)
{
    if (value == WAIT) {
        const double turns = (double)(int32_t)(step + ((step > 0.0) ? ROUNDING_UP : -ROUNDING_UP));
        const double place = trial->choice[FC_PLACE];
        trial->choice[FC_PLACE] += fc_clamp(turns, -(double)(int32_t)place,
                                            (double)(int32_t)((double)survey->count - place));
    } else if (value == ENTRY_TIME) {
        trial->route.entry_s += step;
    } else if (value == ROLL) {
        trial->route.roll += step;
    } else {
        trial->choice[value] += step;
        trial->choice[FC_PERILUNE] = fc_max(trial->choice[FC_PERILUNE], fc_lowest_perilune(task));
    }
}

/* Every other value is tied to the place, in a narrow valley, so each trial tunes that too. */
static bool try_step(fc_task *task, const fc_survey *survey, fc_candidate *candidate, int32_t value,
                     double step)
{
    fc_candidate trial = *candidate;
    fc_impulse_chain chain;
    shift(task, survey, &trial, value, step);
    fc_build_chain(task, survey, &trial, &chain);
    if (chain.count == 0) {
        return false;
    }
    if ((value >= ENTRY_TIME) ||
        (fc_abs(fc_last_impulse(&chain)->time_s - trial.aimed_s) > STALE_AIM_S)) {
        (void)fc_settle_candidate(task, survey, &trial, &chain);
    }
    if ((trial.sequence != FC_AIM_HOME) &&
        (trial.cost_km_s < (WORTH_TUNING * candidate->cost_km_s))) {
        fc_tune_place(task, survey, &trial, survey->circling ? TRIAL_CIRCLING_REACH : TRIAL_REACH);
    }
    const bool better = trial.cost_km_s < (CHEAPER * candidate->cost_km_s);
    if (better) {
        *candidate = trial;
    }
    return better;
}

static void settle(fc_task *task, const fc_survey *survey, fc_candidate *candidate)
{
    fc_candidate settled = *candidate;
    fc_impulse_chain chain;
    fc_build_chain(task, survey, &settled, &chain);
    (void)fc_settle_candidate(task, survey, &settled, &chain);
    if (chain.count > 0) {
        *candidate = settled;
    }
}

static void sweep(fc_refinement *refinement, fc_task *task, const fc_survey *survey,
                  fc_candidate *candidate)
{
    static const double first_steps[FC_REFINED_VALUES] = {
        [WAIT] = -3.0,
        [FC_DEPARTURE] = 4.0 * FC_HOUR,
        [FC_PAST_APOLUNE] = 0.25,
        [FC_TURN_CLIMB] = 0.02,
        [FC_PERILUNE] = 300.0,
        [FC_PAST_PERILUNE] = 0.25,
        [ENTRY_TIME] = 6.0 * FC_HOUR,
        [ROLL] = 0.35,
    };
    settle(task, survey, candidate);
    fc_tune_place(task, survey, candidate,
                  (survey->circling ? FIRST_CIRCLING_REACH : FIRST_REACH) /
                      (1.0 + (double)refinement->sweep));
    for (int32_t value = 0; value < FC_REFINED_VALUES; value++) {
        double *step = &refinement->steps[value];
        if (refinement->sweep == 0) {
            *step = first_steps[value];
        }
        if (applies(survey, candidate->sequence, value)) {
            *step *= try_step(task, survey, candidate, value, *step) ? STEP_AFTER_SUCCESS
                                                                     : STEP_AFTER_FAILURE;
        }
    }
}

fc_advance_result fc_advance_refinement(fc_refinement *refinement, fc_task *task,
                                        const fc_survey *survey, fc_pool *pool)
{
    if (refinement->index == pool->count) {
        fc_sort_pool(pool);
        task->work += 60000;
        return FC_FINISHED;
    }
    fc_candidate *candidate = &pool->candidates[refinement->index];
    const bool tunable = candidate->sequence != FC_COAST_HOME;
    if (tunable) {
        sweep(refinement, task, survey, candidate);
    }
    refinement->sweep++;
    if (!tunable || (refinement->sweep == SWEEPS) ||
        ((refinement->sweep >= FEW_SWEEPS) &&
         (candidate->cost_km_s > (OUT_OF_REACH * pool->candidates[0].cost_km_s)))) {
        refinement->sweep = 0;
        refinement->index++;
    }
    return FC_WORKING;
}
