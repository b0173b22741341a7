#include "targeting/guess/guesses.h"

/* The share of its cost that a guess is marked down for being just like one already tried.
 * Empirical: about the error with which conics rank. */
#define LIKENESS_PENALTY 0.03

#define SURVEYING (-1)

#define FAMILY_NUMBER(name) name##_number,
typedef enum { FC_GUESS_FAMILIES(FAMILY_NUMBER) FAMILY_COUNT } family_number;

/* Each of these six makes one call on the family with a given number. */

static void begin_family(fc_guesses *guesses, fc_task *task, int32_t family)
{
#define BEGIN(name)                                                                                \
    if (family == (int32_t)name##_number) {                                                        \
        name##_begin(&guesses->name##_state, task, &guesses->survey);                              \
    }
    FC_GUESS_FAMILIES(BEGIN)
}

static bool widen_family(fc_guesses *guesses, fc_task *task, int32_t family, const fc_wish *wish)
{
#define WIDEN(name)                                                                                \
    if (family == (int32_t)name##_number) {                                                        \
        return name##_widen(&guesses->name##_state, task, &guesses->survey, wish);                 \
    }
    FC_GUESS_FAMILIES(WIDEN)
    return false;
}

static fc_advance_result advance_family(fc_guesses *guesses, fc_task *task, int32_t family)
{
#define ADVANCE(name)                                                                              \
    if (family == (int32_t)name##_number) {                                                        \
        return name##_advance(&guesses->name##_state, task, &guesses->survey);                     \
    }
    FC_GUESS_FAMILIES(ADVANCE)
    return FC_FINISHED;
}

static double cost_of(const fc_guesses *guesses, int32_t family, int32_t index)
{
#define COST(name)                                                                                 \
    if (family == (int32_t)name##_number) {                                                        \
        return name##_cost(&guesses->name##_state, index);                                         \
    }
    FC_GUESS_FAMILIES(COST)
    return FC_HUGE;
}

static double unlikeness(const fc_guesses *guesses, const fc_guess *a, const fc_guess *b)
{
#define UNLIKENESS(name)                                                                           \
    if ((a->family == (int32_t)name##_number) && (b->family == a->family)) {                       \
        return name##_unlikeness(&guesses->name##_state, a->index, b->index);                      \
    }
    FC_GUESS_FAMILIES(UNLIKENESS)
    return FC_HUGE;
}

bool fc_guess_path(const fc_guesses *guesses, fc_task *task, const fc_guess *guess, fc_path *path)
{
#define PATH(name)                                                                                 \
    if (guess->family == (int32_t)name##_number) {                                                 \
        return name##_path(&guesses->name##_state, task, &guesses->survey, guess->index, path);    \
    }
    FC_GUESS_FAMILIES(PATH)
    return false;
}

void fc_begin_guesses(fc_guesses *guesses, fc_task *task, bool conics_only)
{
    guesses->families = conics_only ? 1 : (int32_t)FAMILY_COUNT;
    guesses->at_work = SURVEYING;
    guesses->round = 0;
    guesses->count = 0;
    fc_begin_survey(&guesses->survey, task);
}

static void drop_guesses_of(fc_guesses *guesses, int32_t family)
{
    int32_t kept = 0;
    for (int32_t i = 0; i < guesses->count; i++) {
        guesses->ranked[kept] = guesses->ranked[i];
        kept += (guesses->ranked[i].family != family) ? 1 : 0;
    }
    guesses->count = kept;
}

bool fc_widen_guesses(fc_guesses *guesses, fc_task *task, const fc_wish *wish)
{
    for (int32_t family = 0; family < guesses->families; family++) {
        if (widen_family(guesses, task, family, wish)) {
            drop_guesses_of(guesses, family);
            guesses->at_work = family;
            guesses->round++;
            return true;
        }
    }
    return false;
}

/* In a full list, the dearest drops out. */
static void rank(fc_guesses *guesses, fc_guess guess)
{
    int32_t slot = guesses->count;
    while ((slot > 0) && (guesses->ranked[slot - 1].cost_km_s > guess.cost_km_s)) {
        if (slot < FC_MAX_GUESSES) {
            guesses->ranked[slot] = guesses->ranked[slot - 1];
        }
        slot--;
    }
    if (slot < FC_MAX_GUESSES) {
        guesses->ranked[slot] = guess;
        guesses->count += (guesses->count < FC_MAX_GUESSES) ? 1 : 0;
    }
}

static void collect(fc_guesses *guesses, int32_t family)
{
    for (int32_t index = 0; index < FC_MAX_GUESSES; index++) {
        const double cost_km_s = cost_of(guesses, family, index);
        if (cost_km_s < FC_HUGE) {
            rank(guesses, (fc_guess){family, index, cost_km_s, guesses->round, false});
        }
    }
}

fc_advance_result fc_advance_guesses(fc_guesses *guesses, fc_task *task)
{
    if (guesses->at_work == SURVEYING) {
        if (fc_advance_survey(&guesses->survey, task) == FC_WORKING) {
            return FC_WORKING;
        }
        task->latest_first_ignition_s =
            fc_min(task->latest_first_ignition_s, guesses->survey.harm_s);
        if (guesses->survey.count == 0) {
            return FC_FAILED;
        }
    } else {
        if (advance_family(guesses, task, guesses->at_work) == FC_WORKING) {
            return FC_WORKING;
        }
        collect(guesses, guesses->at_work);
        if (guesses->round > 0) {
            return FC_FINISHED;
        }
    }
    guesses->at_work++;
    begin_family(guesses, task, guesses->at_work);
    return (guesses->at_work < guesses->families) ? FC_WORKING : FC_FINISHED;
}

void fc_pass_over_guesses(fc_guesses *guesses, int32_t count)
{
    for (int32_t i = 0; i < guesses->count; i++) {
        guesses->ranked[i].tried = i < count;
    }
}

static double marked_down_cost(const fc_guesses *guesses, const fc_guess *guess)
{
    double cost_km_s = guess->cost_km_s;
    for (int32_t i = 0; i < guesses->count; i++) {
        if (guesses->ranked[i].tried) {
            cost_km_s *= 1.0 + (LIKENESS_PENALTY /
                                fc_max(unlikeness(guesses, guess, &guesses->ranked[i]), 1.0));
        }
    }
    return cost_km_s;
}

const fc_guess *fc_pick_guess(fc_guesses *guesses)
{
    fc_guess *best = NULL;
    double best_km_s = FC_HUGE;
    for (int32_t i = 0; i < guesses->count; i++) {
        fc_guess *guess = &guesses->ranked[i];
        const double cost_km_s = guess->tried ? FC_HUGE : marked_down_cost(guesses, guess);
        if ((cost_km_s < FC_HUGE) && ((best == NULL) || (guess->round > best->round) ||
                                      ((guess->round == best->round) && (cost_km_s < best_km_s)))) {
            best = guess;
            best_km_s = cost_km_s;
        }
    }
    if (best != NULL) {
        best->tried = true;
    }
    return best;
}

const fc_state *fc_coast_before(const fc_guesses *guesses, const fc_path *path)
{
    return &fc_anchor_before(&guesses->survey, path->points[0].patch.state.time_s)->state;
}
