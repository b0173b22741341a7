/* What a traced itinerary would cost, as a sum of terms: its burns, and each miss at more than it
 * would take to mend. docs/guesses.md lists them. */
#ifndef FC_TARGETING_GUESS_NUMERICAL_MERIT_H
#define FC_TARGETING_GUESS_NUMERICAL_MERIT_H

#include "targeting/guess/numerical/trace.h"

/* An impulse and a time for each of three stops, the gap, five limits and seven entry targets. */
#define FC_MAX_MERIT_ROWS ((3 * 4) + 3 + 5 + 7)

typedef enum {
    FC_LENGTH,     /* the first of three rows, which count by the length of their vector */
    FC_COMPONENT,  /* the other two */
    FC_EITHER_WAY, /* counts by its size */
    FC_EXCESS      /* counts where it is positive */
} fc_term_kind;

/* In km/s. Itineraries with the same stops have the same kinds of row. */
typedef struct {
    int32_t count;
    double burns_km_s; /* their part of the sum */
    uint8_t kind[FC_MAX_MERIT_ROWS];
    double value[FC_MAX_MERIT_ROWS];
} fc_terms;

/* What the terms are weighed by. It is held still while a search compares itineraries. */
typedef struct {
    fc_pace pace;
    double miss_km_s; /* for a radian of an entry target, and the like */
    double mending;   /* for each km/s that would mend a miss */
    double gap_1_s;
} fc_weighting;

/* `severity` multiplies the weight of every miss. */
fc_weighting fc_weighting_for(const fc_task *task, const fc_itinerary *itinerary,
                              const fc_trace *trace, double severity);

void fc_list_terms(fc_task *task, const fc_chart *chart, const fc_itinerary *itinerary,
                   const fc_trace *trace, const fc_weighting *weighting, fc_terms *terms);

/* The size of the term that starts at a row, with its corner rounded off. */
double fc_term_size(const fc_terms *terms, int32_t row, double rounding_km_s);

/* Their sum; FC_HUGE where it is not a number. */
double fc_merit(const fc_terms *terms, double rounding_km_s);

#endif
