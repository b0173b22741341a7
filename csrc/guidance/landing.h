/* Landing sites in flight: which is held, and how far inside its windows guidance aims.
 *
 * A flight must end inside a site's windows, so their tolerance lies inside them. Guidance aims at
 * each window less one tolerance at either end, and treats that as any other target. */
#ifndef FC_GUIDANCE_LANDING_H
#define FC_GUIDANCE_LANDING_H

#include "dynamics/sites.h"
#include "guidance/pilot.h"

static inline bool fc_holds_site(const fc_pilot *pilot)
{
    return (pilot->mission.problem.entry.site_count > 0) && fc_has_plan(&pilot->plan) &&
           ((pilot->course.given_up & FC_GIVE_UP_SITE) == 0u);
}

/* Whether a flight reaches another site than the one that was held when the decision began. */
static inline bool fc_diverts(const fc_pilot *pilot, const fc_flight *flight)
{
    return pilot->ladder.held_site && flight->landing.in_reach &&
           (flight->landing.site != pilot->ladder.site_before);
}

/* Makes an entry's sites the mission's, with the windows that are aimed at moved outward by so many
 * tolerances. With FC_HUGE it drops them, and once dropped they stay so. */
void fc_widen_sites(const fc_pilot *pilot, double tolerances, fc_entry *entry);

/* Swaps a site with the first, which the targeter then keeps to if it can. */
void fc_put_site_first(int32_t site, fc_entry *entry);

/* An index among the sites so swapped, as one of the mission's. */
static inline int32_t fc_unswapped_site(int32_t first, int32_t site)
{
    return (site == 0) ? first : ((site == first) ? 0 : site);
}

/* Sets a flight's landing by the mission's sites. Of those within reach, `first` goes first. */
void fc_find_landing(const fc_pilot *pilot, int32_t first, fc_flight *flight);

/* By how many tolerances a landing misses the windows that are aimed at. */
double fc_landing_miss(const fc_pilot *pilot, const fc_landing *landing);

/* How far one of its ranges lies beyond that window. */
double fc_beyond_aim_km(const fc_pilot *pilot, const fc_landing *landing, int32_t range);

/* By how many tolerances a lone correction may miss the windows that are aimed at. */
double fc_correction_slack(const fc_pilot *pilot);

#endif
