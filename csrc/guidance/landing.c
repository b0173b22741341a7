#include "guidance/landing.h"

#include "guidance/tcm_rules.h"

/* A window with no width has its tolerance outside it, as an exact entry angle does. */
static double inset_km(const fc_pilot *pilot, double half_width_km)
{
    return fc_min(FC_EARTH_RADIUS_KM * pilot->mission.rules.site_rad,
                  FC_LARGEST_INSET_SHARE * half_width_km);
}

static double tolerance_km(const fc_pilot *pilot, double half_width_km)
{
    return inset_km(pilot, (half_width_km > 0.0) ? half_width_km : FC_HUGE);
}

static double half_length_km(const fc_site *site)
{
    return 0.5 * (site->most_downrange_km - site->least_downrange_km);
}

static fc_site widened(const fc_pilot *pilot, int32_t index, double tolerances)
{
    fc_site site = pilot->mission.problem.entry.sites[index];
    const double half_km = half_length_km(&site);
    const double longer_km = (tolerances * tolerance_km(pilot, half_km)) - inset_km(pilot, half_km);
    const double wider_km = (tolerances * tolerance_km(pilot, site.crossrange_km)) -
                            inset_km(pilot, site.crossrange_km);
    site.least_downrange_km = fc_max(site.least_downrange_km - longer_km, 0.0);
    site.most_downrange_km = fc_clamp(site.most_downrange_km + longer_km, site.least_downrange_km,
                                      FC_LONGEST_DOWNRANGE_KM);
    site.crossrange_km = fc_min(site.crossrange_km + wider_km, FC_WIDEST_CROSSRANGE_KM);
    return site;
}

void fc_widen_sites(const fc_pilot *pilot, double tolerances, fc_entry *entry)
{
    entry->site_count = (tolerances < FC_HUGE) ? entry->site_count : 0;
    for (int32_t i = 0; i < entry->site_count; i++) {
        entry->sites[i] = widened(pilot, i, tolerances);
    }
}

void fc_put_site_first(int32_t site, fc_entry *entry)
{
    const fc_site first = entry->sites[0];
    entry->sites[0] = entry->sites[site];
    entry->sites[site] = first;
}

void fc_find_landing(const fc_pilot *pilot, int32_t first, fc_flight *flight)
{
    fc_entry entry = pilot->mission.problem.entry;
    const int32_t known = (first < entry.site_count) ? first : 0;
    fc_widen_sites(pilot, FC_LARGEST_SHARE_OF_TOLERANCE, &entry);
    fc_put_site_first(known, &entry);
    flight->landing = fc_landing_from(pilot->table, &entry, &flight->end);
    flight->landing.site = fc_unswapped_site(known, flight->landing.site);
}

double fc_beyond_aim_km(const fc_pilot *pilot, const fc_landing *landing, int32_t range)
{
    const fc_site aimed = widened(pilot, landing->site, 0.0);
    return fc_beyond_window_km(
        &aimed, range, (range == FC_DOWNRANGE) ? landing->downrange_km : landing->crossrange_km);
}

double fc_landing_miss(const fc_pilot *pilot, const fc_landing *landing)
{
    const fc_site *site = &pilot->mission.problem.entry.sites[landing->site];
    return fc_max(fc_abs(fc_beyond_aim_km(pilot, landing, FC_DOWNRANGE)) /
                      tolerance_km(pilot, half_length_km(site)),
                  fc_abs(fc_beyond_aim_km(pilot, landing, FC_CROSSRANGE)) /
                      tolerance_km(pilot, site->crossrange_km));
}

double fc_correction_slack(const fc_pilot *pilot)
{
    const double to_go_s = pilot->plan.flight.end.time_s - fc_now(pilot);
    return FC_LAST_SITE_SHARE - ((FC_LAST_SITE_SHARE - FC_WIDENED_SHARE) *
                                 fc_clamp(to_go_s / FC_SITE_OPENING_S, 0.0, 1.0));
}
