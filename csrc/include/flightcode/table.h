/* The mission table: where the Moon and Sun are, how Earth and Moon are turned, and their gravity.
 * The ground builds it; docs/formats.md gives the byte layout. */
#ifndef FLIGHTCODE_TABLE_H
#define FLIGHTCODE_TABLE_H

#include "flightcode/limits.h"
#include "flightcode/types.h"

#ifdef __cplusplus
extern "C" {
#endif

#define FC_TABLE_FORMAT 1
#define FC_SERIES_TERMS 8
#define FC_GRAVITY_TERMS (((FC_MAX_GRAVITY_DEGREE + 1) * (FC_MAX_GRAVITY_DEGREE + 2)) / 2)

/* These three structures are declared so that a caller can allocate a table. Their members are
 * private to the core, except start_s and end_s. */
typedef struct {
    double moon[FC_SERIES_TERMS][3];
    double sun[FC_SERIES_TERMS][3];
    double axes[3][FC_SERIES_TERMS][3];
} fc_table_segment;

typedef struct {
    int32_t degree, order;
    double radius_km;
    double strength[FC_MAX_GRAVITY_DEGREE + 1];
    double terms[FC_GRAVITY_TERMS][2];
} fc_gravity_field;

typedef struct {
    double start_s, end_s;
    double segment_s;
    double mu_km3_s2[2];
    double sun_mu_km3_s2;
    int32_t segment_count;
    uint32_t seal;
    fc_gravity_field field[2];
    fc_table_segment segments[FC_MAX_TABLE_SEGMENTS];
} fc_table;

typedef enum {
    FC_EARTH_FIXED = 0,
    FC_MOON_FIXED = 1, /* principal axes */
    FC_ENTRY_FRAME = 2 /* where entry targets are measured: usually the Earth-fixed axes */
} fc_frame;

/* Decodes a stored table. The bytes are not needed afterwards.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_BAD_TABLE, FC_TABLE_VERSION or FC_TABLE_TOO_LARGE. After a
 * failure every other call refuses the table.
 */
fc_status fc_table_load(fc_table *table, const uint8_t *bytes, size_t size);

/* Checks that a loaded table has not changed in memory. Every solve begins with this.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT or FC_BAD_TABLE.
 */
fc_status fc_table_verify(const fc_table *table);

/* The same state about another body.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_BAD_TABLE, FC_BAD_STATE or FC_OUTSIDE_TABLE.
 */
fc_status fc_recenter(const fc_table *table, const fc_state *state, fc_body center,
                      fc_state *result);

/* The Sun's geocentric position, to about 0.1 km.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_BAD_TABLE or FC_OUTSIDE_TABLE.
 */
fc_status fc_sun_position(const fc_table *table, double time_s, fc_vec3 *position_km);

/* A frame's three axes in EME2000: the rows of the rotation into that frame.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_BAD_TABLE, FC_BAD_SETTINGS or FC_OUTSIDE_TABLE.
 */
fc_status fc_frame_axes(const fc_table *table, fc_frame frame, double time_s, fc_vec3 axes[3]);

#ifdef __cplusplus
}
#endif

#endif
