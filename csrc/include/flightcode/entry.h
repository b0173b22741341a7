/* Entry targets, and how a state measures against them. */
#ifndef FLIGHTCODE_ENTRY_H
#define FLIGHTCODE_ENTRY_H

#include "flightcode/table.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Flight path angle and azimuth are taken from the geocentric horizon, azimuth clockwise from
 * north. Geodetic values are on WGS 84. */
typedef enum {
    FC_ENTRY_ALTITUDE = 0,
    FC_ENTRY_RADIUS = 1,
    FC_ENTRY_FLIGHT_PATH_ANGLE = 2,
    FC_ENTRY_LONGITUDE = 3,
    FC_ENTRY_GEODETIC_LATITUDE = 4,
    FC_ENTRY_GEOCENTRIC_LATITUDE = 5,
    FC_ENTRY_AZIMUTH = 6,
    FC_ENTRY_SPEED = 7,
    FC_ENTRY_TIME = 8
} fc_entry_quantity;

#define FC_ENTRY_QUANTITIES 9

/* A true flight is on its target of speed within this. Guidance's rules give the other tolerances.
 */
#define FC_SPEED_TOLERANCE_KM_S 0.005

/* A corner of a target line. */
typedef struct {
    double speed_km_s, flight_path_angle_rad;
} fc_line_point;

#define FC_LONGEST_DOWNRANGE_KM 20000.0
#define FC_WIDEST_CROSSRANGE_KM 5000.0

/* A landing site, and the ranges from which the capsule can reach it. Downrange runs along the
 * great circle of the entry azimuth, and crossrange is the site's distance to the right of that
 * circle. Both are on a sphere of the Earth's equatorial radius, between geocentric directions in
 * the entry frame at the time of entry. */
typedef struct {
    double geodetic_latitude_rad, longitude_rad;
    double least_downrange_km, most_downrange_km;
    double crossrange_km; /* the most, to either side */
} fc_site;

/* Entry is the first descending crossing of the altitude or of the radius: set exactly one, to a
 * single value. A range of longitude or azimuth runs from low in the positive sense, and may
 * cross the cut. */
typedef struct {
    fc_range target[FC_ENTRY_QUANTITIES]; /* indexed by fc_entry_quantity */
    bool earth_relative;                  /* which velocity the speed and two angles describe */
    /* In place of the flight path angle's target: corners in order of rising speed, joined by
     * straight lines and level beyond the ends. */
    int32_t line_count;
    fc_line_point target_line[FC_MAX_LINE_POINTS];
    /* Any one of these is to be within reach. */
    int32_t site_count;
    fc_site sites[FC_MAX_SITES];
} fc_entry;

/* The first site that is within reach of an entry or, with none, the nearest to it. All zero where
 * there are no sites. */
typedef struct {
    bool in_reach;
    int32_t site; /* an index into fc_entry's */
    double downrange_km, crossrange_km;
} fc_landing;

typedef struct {
    double value[FC_ENTRY_QUANTITIES];       /* longitude and azimuth lie in [-pi, pi] */
    double partials[FC_ENTRY_QUANTITIES][7]; /* by geocentric position, velocity and time */
} fc_entry_values;

/* Every entry quantity of a state, with its partial derivatives.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_BAD_TABLE, FC_BAD_STATE or FC_OUTSIDE_TABLE.
 */
fc_status fc_measure_entry(const fc_table *table, const fc_state *state, bool earth_relative,
                           fc_entry_values *values);

typedef struct {
    double value_km[2];    /* downrange, within half a turn either way, then crossrange */
    double partials[2][7]; /* by geocentric position, velocity and time */
} fc_site_ranges;

/* The ranges from a state to a site, with their partial derivatives.
 *
 * Returns as fc_measure_entry does, or FC_BAD_ENTRY for a site that is not one.
 */
fc_status fc_measure_site(const fc_table *table, const fc_state *state, bool earth_relative,
                          const fc_site *site, fc_site_ranges *ranges);

typedef struct {
    double flight_path_angle_rad;
    double slope_rad_s_km; /* by the speed */
} fc_line_angle;

/* What the target line asks for at a speed.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, or FC_BAD_ENTRY where there is no sound line or speed.
 */
fc_status fc_read_target_line(const fc_entry *entry, double speed_km_s, fc_line_angle *angle);

#ifdef __cplusplus
}
#endif

#endif
