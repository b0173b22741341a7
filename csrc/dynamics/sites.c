/* docs/sites.md has the geometry, and the equations that are cited here. */
#include "dynamics/sites.h"

/* The entry point's own axes, and a site's direction in them. */
typedef struct {
    fc_vec3 up, ahead, left;
    fc_vec3 site; /* x is up, y ahead and z left */
    double cos_crossrange;
} bearing;

static bearing bearing_of(const fc_entry_view *view, const fc_site *site)
{
    const fc_sincos latitude = fc_sin_cos(site->geodetic_latitude_rad);
    const fc_sincos longitude = fc_sin_cos(site->longitude_rad);
    const fc_vec3 there = fc_unit(fc_vec(latitude.cos * longitude.cos, latitude.cos * longitude.sin,
                                         (1.0 - FC_EARTH_ECCENTRICITY_SQUARED) * latitude.sin));
    bearing b;
    b.up = fc_unit_of(&view->position_km);
    b.ahead = fc_square_to(b.up, view->velocity_km_s);
    b.left = fc_cross(b.up, b.ahead);
    b.site = fc_vec(fc_dot(there, b.up), fc_dot(there, b.ahead), fc_dot(there, b.left));
    b.cos_crossrange = fc_sqrt((b.site.x * b.site.x) + (b.site.y * b.site.y) + FC_TINY);
    return b;
}

/* Equation (1). */
void fc_ranges_to(const fc_entry_view *view, const fc_site *site, double ranges_km[FC_SITE_RANGES])
{
    const bearing b = bearing_of(view, site);
    ranges_km[FC_DOWNRANGE] = FC_EARTH_RADIUS_KM * fc_atan2(b.site.y, b.site.x);
    ranges_km[FC_CROSSRANGE] = FC_EARTH_RADIUS_KM * fc_atan2(-b.site.z, b.cos_crossrange);
}

/* A change of state only turns the entry point's axes, by equation (2), and so does the Earth's
 * spin. `by_turn` is equation (3). */
void fc_range_partials(const fc_table *table, const fc_entry_view *view, const fc_site *site,
                       int32_t range, double partials[7])
{
    const bearing b = bearing_of(view, site);
    const double per_cos = FC_EARTH_RADIUS_KM / b.cos_crossrange;
    const double skew = per_cos * b.site.z / b.cos_crossrange;
    const fc_vec3 by_turn = (range == FC_DOWNRANGE)
                                ? fc_vec(skew * b.site.x, skew * b.site.y, -FC_EARTH_RADIUS_KM)
                                : fc_vec(per_cos * b.site.y, -per_cos * b.site.x, 0.0);
    const double per_radius = 1.0 / fc_norm_of(&view->position_km);
    const double by_side = by_turn.x / (fc_dot(view->velocity_km_s, b.ahead) + FC_TINY);
    const double by_left = -by_turn.y - (by_side * fc_dot(view->velocity_km_s, b.up));
    fc_store_state_partials(
        view, fc_combine(per_radius * by_turn.z, b.ahead, per_radius * by_left, b.left),
        fc_scale(by_side, b.left), partials);
    partials[6] = -fc_spin_rate(table, view->time_s, FC_ENTRY_FRAME) *
                  fc_dot(by_turn, fc_vec(b.up.z, b.ahead.z, b.left.z));
}

fc_range fc_site_window(const fc_site *site, int32_t range, double value_km)
{
    if (range == FC_CROSSRANGE) {
        return (fc_range){true, -site->crossrange_km, site->crossrange_km};
    }
    const double middle_km = 0.5 * (site->least_downrange_km + site->most_downrange_km);
    const double half_turn_km = FC_PI * FC_EARTH_RADIUS_KM;
    const double back_km = ((middle_km - value_km) > half_turn_km) ? (2.0 * half_turn_km) : 0.0;
    return (fc_range){true, site->least_downrange_km - back_km, site->most_downrange_km - back_km};
}

double fc_beyond_window_km(const fc_site *site, int32_t range, double value_km)
{
    const fc_range window = fc_site_window(site, range, value_km);
    return value_km - fc_clamp(value_km, window.low, window.high);
}

fc_landing fc_landing_from(const fc_table *table, const fc_entry *entry, const fc_state *state)
{
    fc_landing landing = {false, 0, 0.0, 0.0};
    double least_km = FC_HUGE;
    for (int32_t i = 0; (i < entry->site_count) && !landing.in_reach; i++) {
        const fc_site *site = &entry->sites[i];
        fc_entry_view view;
        fc_view_entry(table, state, entry->earth_relative, &view);
        double km[FC_SITE_RANGES];
        fc_ranges_to(&view, site, km);
        const double miss_km =
            fc_max(fc_abs(fc_beyond_window_km(site, FC_DOWNRANGE, km[FC_DOWNRANGE])),
                   fc_abs(fc_beyond_window_km(site, FC_CROSSRANGE, km[FC_CROSSRANGE])));
        if (miss_km < least_km) {
            least_km = miss_km;
            landing = (fc_landing){miss_km <= FC_RANGE_TOLERANCE_KM, i, km[FC_DOWNRANGE],
                                   km[FC_CROSSRANGE]};
        }
    }
    return landing;
}

bool fc_is_sound_site(const fc_site *site)
{
    return (fc_abs(site->geodetic_latitude_rad) <= (0.5 * FC_PI)) &&
           (fc_abs(site->longitude_rad) <= (2.0 * FC_PI)) && (site->least_downrange_km >= 0.0) &&
           (site->least_downrange_km <= site->most_downrange_km) &&
           (site->most_downrange_km <= FC_LONGEST_DOWNRANGE_KM) && (site->crossrange_km >= 0.0) &&
           (site->crossrange_km <= FC_WIDEST_CROSSRANGE_KM);
}

fc_status fc_measure_site(const fc_table *table, const fc_state *state, bool earth_relative,
                          const fc_site *site, fc_site_ranges *ranges)
{
    fc_status status =
        ((site == NULL) || (ranges == NULL)) ? FC_NULL_ARGUMENT : fc_check_state(table, state);
    if ((status == FC_OK) && !fc_is_sound_site(site)) {
        status = FC_BAD_ENTRY;
    }
    if (status == FC_OK) {
        fc_entry_view view;
        fc_view_entry(table, state, earth_relative, &view);
        fc_ranges_to(&view, site, ranges->value_km);
        for (int32_t i = 0; i < FC_SITE_RANGES; i++) {
            fc_range_partials(table, &view, site, i, ranges->partials[i]);
        }
    }
    return status;
}
