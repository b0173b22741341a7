/* The descent of an itinerary's merit, by Levenberg and Marquardt's method. Slopes come from finite
 * differences. Each advance flies one itinerary, or chooses one step. */
#ifndef FC_TARGETING_GUESS_NUMERICAL_TUNING_H
#define FC_TARGETING_GUESS_NUMERICAL_TUNING_H

#include "targeting/guess/numerical/merit.h"

#define FC_TUNING_MEMORY 3

/* An itinerary, with its merit and what tells it from others. */
typedef struct {
    fc_itinerary itinerary;
    double cost_km_s;
    bool is_sound;   /* little of that is for misses */
    bool is_stuck;   /* no weight on them mends them */
    double middle_s; /* the mean time of its impulses, by their sizes */
    double entry_s;
    fc_vec3 pole; /* of its orbit at entry */
} fc_prospect;

typedef struct {
    enum { FC_TUNING_SLOPES, FC_TUNING_CHOICE, FC_TUNING_TRIAL } stage;
    int32_t column, iterations, setbacks, corrections;
    double severity;
    double damping_km_s, rounding_km_s;
    double merit_km_s, promised_km_s; /* rounded: of the best, and by the model after the step */
    double past_km_s[FC_TUNING_MEMORY];
    fc_prospect best;
    fc_weighting weighting;
    fc_terms terms;
    fc_terms bent; /* the same, shifted so that the model meets the last trial */
    double step[FC_MAX_CHANGES];
    double slopes[FC_MAX_MERIT_ROWS][FC_MAX_CHANGES];
} fc_tuning;

/* Flies an itinerary, with its times kept, and makes it the tuning's best. False where it fails.
 * A strict tuning moves slowly, but does not slide off to where a limit cannot be met. */
bool fc_begin_tuning(fc_tuning *tuning, fc_task *task, const fc_chart *chart,
                     const fc_itinerary *itinerary, bool strict);

/* It finishes early where it cannot hope to come near `rival_km_s`. Never FC_FAILED. */
fc_advance_result fc_advance_tuning(fc_tuning *tuning, fc_task *task, const fc_chart *chart,
                                    double rival_km_s);

#endif
