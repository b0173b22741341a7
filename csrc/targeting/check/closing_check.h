/* The closing check. It knows nothing of patch points or of how the burns were found: it flies
 * them in one piece from the navigation state, and holds that flight against the problem. */
#ifndef FC_TARGETING_CHECK_CLOSING_CHECK_H
#define FC_TARGETING_CHECK_CLOSING_CHECK_H

#include "targeting/missed_burn.h"

typedef struct {
    fc_flight flight;
    double end_s; /* the end of a flight with no entry; otherwise when to stop looking for one */
    int32_t next_burn;
    bool burning;
    double mass_kg;
    double lowest_radius_km;
    /* For each of the caller's patch constraints: when its point is reached, and in what state. */
    int32_t visit_count;
    bool visited[FC_MAX_PATCH_CONSTRAINTS];
    fc_state visits[FC_MAX_PATCH_CONSTRAINTS];
    fc_miss fault; /* what ended the flight early */
    /* After the flight, what if each burn were missed: from the last, which is most often lowest.
     */
    bool flown;
    int32_t missed_burn;        /* the one being searched */
    int32_t lowest_missed_burn; /* the one that gives the flight's lowest_missed_burn_altitude_km */
    fc_stop_search stops;
} fc_closing_check;

/* The caller has filled in flight.burns and end_s, and the visits' count and times. */
void fc_begin_check(fc_closing_check *check, fc_task *task);

/* Never FC_FAILED: the verdict tells. */
fc_advance_result fc_advance_check(fc_closing_check *check, fc_task *task);

#endif
