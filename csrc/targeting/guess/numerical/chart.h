/* The chart: true states along the coast from the navigation state, through every flyby and
 * perigee, for as long as a first burn could wait. A rough flight from the nearest gives any other.
 */
#ifndef FC_TARGETING_GUESS_NUMERICAL_CHART_H
#define FC_TARGETING_GUESS_NUMERICAL_CHART_H

#include "targeting/guess/numerical/rough_flight.h"

#define FC_CHART_STATES 40

typedef struct {
    int32_t count;
    double end_s;    /* the coast is safe until then */
    double unmarked; /* time scales flown up to the last state */
    bool nears_moon; /* near enough for a flyby to be within reach */
    fc_state states[FC_CHART_STATES];
} fc_chart;

/* `start` lies on the coast, when the first burn may first light. */
void fc_begin_chart(fc_chart *chart, fc_task *task, const fc_state *start);

/* Never FC_FAILED. */
fc_advance_result fc_advance_chart(fc_chart *chart, fc_task *task);

/* The time at a share of the way along the chart, whose states crowd where the coast is quick. */
double fc_charted_time(const fc_chart *chart, double share);

fc_state fc_charted_state(const fc_chart *chart, fc_task *task, double time_s);

#endif
