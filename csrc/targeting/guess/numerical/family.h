/* The numerical family of first guesses: returns of up to three impulses, flown roughly under the
 * Earth, the Moon and the Sun. Seeds are drawn in batches, the best of each is tuned, and the best
 * of those are kept. It offers nothing until it is widened. guesses.h says what these calls must
 * do. */
#ifndef FC_TARGETING_GUESS_NUMERICAL_FAMILY_H
#define FC_TARGETING_GUESS_NUMERICAL_FAMILY_H

#include "targeting/guess/numerical/seeds.h"
#include "targeting/guess/survey.h"
#include "targeting/guess/wish.h"

#define FC_PROSPECTS 10

typedef struct {
    enum { FC_RESTING, FC_CHARTING, FC_SEEDING, FC_TUNING } stage;
    bool begun, exhausted;
    int32_t newest;             /* the one prospect that a hurried round offers; negative for all */
    int32_t batches, last_gain; /* so far, and when the best last fell by much */
    double work_left;
    fc_wish wish;
    fc_batch batch;
    fc_prospect seed; /* the batch's best */
    int32_t count;
    fc_prospect prospects[FC_PROSPECTS]; /* cheapest first */
    fc_chart chart;
    fc_tuning tuning;
} fc_numerical_guesses;

void fc_numerical_guesses_begin(fc_numerical_guesses *family, const fc_task *task,
                                const fc_survey *survey);
bool fc_numerical_guesses_widen(fc_numerical_guesses *family, fc_task *task,
                                const fc_survey *survey, const fc_wish *wish);
fc_advance_result fc_numerical_guesses_advance(fc_numerical_guesses *family, fc_task *task,
                                               const fc_survey *survey);
double fc_numerical_guesses_cost(const fc_numerical_guesses *family, int32_t index);
double fc_numerical_guesses_unlikeness(const fc_numerical_guesses *family, int32_t first,
                                       int32_t second);
bool fc_numerical_guesses_path(const fc_numerical_guesses *family, fc_task *task,
                               const fc_survey *survey, int32_t index, fc_path *path);

#endif
