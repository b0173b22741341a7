/* The lowest coasts after one burn that never lights, or stops at any point: docs/method.md, (11).
 *
 * Stops are sampled evenly along the burn, and at each edge past which a perilune comes too late to
 * count. Each dip among the samples is closed in on by golden section, so that a lowest point
 * between them is found too. A coast is flown only while its outlook says that it could matter. The
 * closing check and Level II share this search.
 */
#ifndef FC_TARGETING_MISSED_BURN_H
#define FC_TARGETING_MISSED_BURN_H

#include "targeting/task.h"

#define FC_MAX_STOP_INTERVALS 24
#define FC_MAX_STOP_EDGES 8
#define FC_MAX_DIPS 2

/* The lowest point of the coast after one stop. */
typedef struct {
    double share;     /* of the burn's duration that was flown */
    double radius_km; /* FC_HUGE where it stays outside the Moon's sphere */
    double least_km;  /* the same where that was flown; a bound under it where it is an estimate */
    double coast_s;   /* from the stop to the state that gives the radius */
    bool osculating;  /* it is that state's perilune: an estimate, or one under the surface */
} fc_stop;

typedef struct {
    /* The caller's. */
    fc_state ignition;
    fc_thrust_law law;
    double duration_s; /* zero for an impulse, which is lost whole or not at all */
    double tolerance;
    double concern_km; /* coasts that stay above this radius are only estimated */
    bool seeks_lowest; /* the concern comes down to each lower point that is found */

    /* Once finished: stops[0] is the burn that never lights, and these the lowest other minima. */
    int32_t dip_count;
    fc_stop dips[FC_MAX_DIPS]; /* the lowest first */

    enum { FC_STOPS_ESTIMATING, FC_STOPS_SAMPLING, FC_STOPS_PROBING, FC_STOPS_NARROWING } stage;
    enum { FC_STOP_IDLE, FC_STOP_BURNING, FC_STOP_COASTING } leg;
    int32_t intervals, count, index, narrowings;
    double last_reach; /* of the last even sample: see reach_of */
    fc_stop trial;
    fc_stop bracket[3]; /* by share; the middle one is the lowest */
    fc_stop stops[FC_MAX_STOP_INTERVALS + 1 + FC_MAX_STOP_EDGES];
} fc_stop_search;

void fc_begin_stop_search(fc_stop_search *search, fc_task *task);

/* Never FC_FAILED: a coast that cannot be flown counts as reaching the Moon's centre. */
fc_advance_result fc_advance_stop_search(fc_stop_search *search, fc_task *task);

static inline double fc_lowest_stop_km(const fc_stop_search *search)
{
    return fc_min(search->stops[0].radius_km,
                  (search->dip_count > 0) ? search->dips[0].radius_km : FC_HUGE);
}

#endif
