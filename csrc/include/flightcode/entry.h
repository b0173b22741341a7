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

/* Entry is the first descending crossing of the altitude or of the radius: set exactly one, to a
 * single value. A range of longitude or azimuth runs from low in the positive sense, and may
 * cross the cut. */
typedef struct {
    fc_range target[FC_ENTRY_QUANTITIES]; /* indexed by fc_entry_quantity */
    bool earth_relative;                  /* which velocity the speed and two angles describe */
} fc_entry;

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

#ifdef __cplusplus
}
#endif

#endif
