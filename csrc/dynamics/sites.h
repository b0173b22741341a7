/* Landing sites, as seen from entry: their ranges, and which of them can be reached. */
#ifndef FC_DYNAMICS_SITES_H
#define FC_DYNAMICS_SITES_H

#include "dynamics/entry_values.h"

/* A site's two ranges, in the order of every array of them. */
#define FC_DOWNRANGE 0
#define FC_CROSSRANGE 1
#define FC_SITE_RANGES 2

/* Within which the closing check counts a site as reached: about that of an entry angle. */
#define FC_RANGE_TOLERANCE_KM 0.1

void fc_ranges_to(const fc_entry_view *view, const fc_site *site, double ranges_km[FC_SITE_RANGES]);

/* Of one range, by EME2000 position, velocity and time. */
void fc_range_partials(const fc_table *table, const fc_entry_view *view, const fc_site *site,
                       int32_t range, double partials[7]);

/* What a site allows of a range. Downrange goes round the Earth, so its window is the one nearest
 * `value_km`. */
fc_range fc_site_window(const fc_site *site, int32_t range, double value_km);

/* By how much a range lies above (positive) or below (negative) that window. */
double fc_beyond_window_km(const fc_site *site, int32_t range, double value_km);

/* The first site that is within reach of a state at entry, or else the one that is nearest to it.
 */
fc_landing fc_landing_from(const fc_table *table, const fc_entry *entry, const fc_state *state);

bool fc_is_sound_site(const fc_site *site);

#endif
