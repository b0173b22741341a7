/* First guesses, as a solve sees them: a ranked list of costs, each of which can become a path.
 *
 * One survey of the coast serves every family of guesses. A family is a type NAME, which holds its
 * search and its candidates, and six calls on it:
 *
 *     void NAME_begin(family, task, survey)
 *     bool NAME_widen(family, task, survey, wish)    begins its next round, if any
 *     fc_advance_result NAME_advance(family, task, survey)    a little work, added to task->work
 *     double NAME_cost(family, index)          km/s, with penalties; FC_HUGE where it has none
 *     double NAME_unlikeness(family, i, j)     under one where both would trim to the same plan
 *     bool NAME_path(family, task, survey, index, path)       false where it has none
 *
 * Guesses come in rounds. Every family has a part in the first, which should be quick. Each later
 * round is one family's, and its guesses take the place of that family's earlier ones.
 *
 * To add one, include its header here and name it in FC_GUESS_FAMILIES. The list is a macro because
 * the core has no function pointers.
 */
#ifndef FC_TARGETING_GUESS_GUESSES_H
#define FC_TARGETING_GUESS_GUESSES_H

#include "targeting/guess/conic/family.h"
#include "targeting/guess/numerical/family.h"

#ifdef FC_CONICS_ONLY
#define FC_GUESS_FAMILIES(FAMILY) FAMILY(fc_conic_guesses)
#else
#define FC_GUESS_FAMILIES(FAMILY) FAMILY(fc_conic_guesses) FAMILY(fc_numerical_guesses)
#endif

/* Room for those of all families. */
#define FC_MAX_GUESSES (FC_POOL_SIZE + FC_PROSPECTS)

typedef struct {
    int32_t family, index; /* whose it is, and which of that family's */
    double cost_km_s;
    int32_t round;
    bool tried;
} fc_guess;

#define FC_FAMILY_MEMBER(name) name name##_state;

typedef struct {
    int32_t families; /* how many take part, from the first */
    int32_t at_work;  /* the family that is searching; -1 during the survey */
    int32_t round;    /* from 0 */
    int32_t count;
    fc_guess ranked[FC_MAX_GUESSES]; /* cheapest first */
    fc_survey survey;
    FC_GUESS_FAMILIES(FC_FAMILY_MEMBER)
} fc_guesses;

void fc_begin_guesses(fc_guesses *guesses, fc_task *task, bool conics_only);

/* Begins another round. False where no family has one that is worth its work. */
bool fc_widen_guesses(fc_guesses *guesses, fc_task *task, const fc_wish *wish);

/* FC_FAILED where the coast comes to harm before a burn may start: the survey then says how. */
fc_advance_result fc_advance_guesses(fc_guesses *guesses, fc_task *task);

/* Marks this many of the best as tried, and the rest as not. */
void fc_pass_over_guesses(fc_guesses *guesses, int32_t count);

/* The untried guess to try next, marked as tried, or NULL. The latest round's go first. Costs are
 * rough, so one that differs from those tried goes before a slightly cheaper one that does not. */
const fc_guess *fc_pick_guess(fc_guesses *guesses);

/* False where its burns are out of order, or need more points than a path holds. */
bool fc_guess_path(const fc_guesses *guesses, fc_task *task, const fc_guess *guess, fc_path *path);

/* A rough state on the coast, shortly before a guess's path starts. */
const fc_state *fc_coast_before(const fc_guesses *guesses, const fc_path *path);

#endif
