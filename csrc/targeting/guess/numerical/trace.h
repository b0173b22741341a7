/* An itinerary flown roughly: the states at its stops, and where it comes to. */
#ifndef FC_TARGETING_GUESS_NUMERICAL_TRACE_H
#define FC_TARGETING_GUESS_NUMERICAL_TRACE_H

#include "targeting/guess/numerical/chart.h"
#include "targeting/guess/numerical/itinerary.h"

typedef struct {
    fc_state after[FC_STOPS]; /* on leaving each stop that it has */
    fc_vec3 kick_km_s[FC_STOPS];
    fc_vec3 gap_km;   /* between the two flights, at the junction */
    double lowest_km; /* from the Moon's centre */
    /* The entry that it would make were its angular momentum right, and the impulse that would make
     * it so, at the highest point after its last stop. */
    fc_state entry;
    double corridor_km_s;
} fc_trace;

/* False where it never comes back, or enters before its last stop. With a path, it leaves plain
 * points there, between the stops. */
bool fc_trace_itinerary(fc_task *task, const fc_chart *chart, const fc_itinerary *itinerary,
                        fc_path *path, fc_trace *trace);

#endif
