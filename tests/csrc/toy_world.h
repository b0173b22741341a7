/* A mission table made in C, for tests that have no files: the Moon on a circle, the Sun at rest,
 * and both bodies oblate and turning about z. */
#ifndef TESTS_TOY_WORLD_H
#define TESTS_TOY_WORLD_H

#include "flightcode/flightcode.h"
#include "math/checksum.h"
#include "math/elementary.h"

#define DAY_S 86400.0
#define TOY_EARTH_MU 398600.4415
#define TOY_MOON_MU 4902.800076
#define TOY_MOON_DISTANCE_KM 384400.0
#define TOY_MOON_RATE 2.6653e-6 /* rad/s */
#define TOY_EARTH_RATE 7.292115e-5

typedef struct {
    uint8_t bytes[sizeof(fc_table)];
    size_t size;
} stored_table;

static inline void store_u32(stored_table *stored, uint32_t value)
{
    for (size_t i = 0u; i < 4u; i++) {
        stored->bytes[stored->size++] = (uint8_t)(value >> (8u * i));
    }
}

static inline void store_real(stored_table *stored, double value)
{
    const fc_binary64 number = {.real = value};
    store_u32(stored, (uint32_t)number.bits);
    store_u32(stored, (uint32_t)(number.bits >> 32u));
}

/* Makes the checksum right again, after a test has changed the bytes. */
static inline void mend_checksum(stored_table *stored)
{
    stored->size -= 4u;
    store_u32(stored, fc_crc32(stored->bytes, stored->size));
}

/* The Moon's series, by interpolation at the Chebyshev nodes. Its orbit is inclined by 16.3 deg. */
static inline void store_moon(stored_table *stored, double middle_s)
{
    for (int term = 0; term < FC_SERIES_TERMS; term++) {
        double x = 0.0, y = 0.0;
        for (int node = 0; node < FC_SERIES_TERMS; node++) {
            const double angle = FC_PI * (node + 0.5) / FC_SERIES_TERMS;
            const double time_s = middle_s + 0.5 * DAY_S * fc_sin_cos(angle).cos;
            const fc_sincos moon = fc_sin_cos(TOY_MOON_RATE * time_s);
            const double weight = (term == 0 ? 1.0 : 2.0) * fc_sin_cos(term * angle).cos;
            x += weight * moon.cos * TOY_MOON_DISTANCE_KM / FC_SERIES_TERMS;
            y += weight * moon.sin * TOY_MOON_DISTANCE_KM / FC_SERIES_TERMS;
        }
        store_real(stored, x);
        store_real(stored, 0.96 * y);
        store_real(stored, 0.28 * y);
    }
}

/* A series whose third component alone is not zero, and is linear in time. */
static inline void store_line(stored_table *stored, double at_middle, double rate)
{
    for (int i = 0; i < 3 * FC_SERIES_TERMS; i++) {
        store_real(stored, (i == 2) ? at_middle : ((i == 5) ? 0.5 * DAY_S * rate : 0.0));
    }
}

static inline void make_toy_table(stored_table *stored, uint32_t days)
{
    const uint32_t integers[] = {0x544d4346u, FC_TABLE_FORMAT, days, 2u, 0u, 2u, 0u};
    const double reals[] = {0.0,    DAY_S,    TOY_EARTH_MU, TOY_MOON_MU, 1.327e11, 6378.1363,
                            1738.0, -4.84e-4, 0.0,          -9.09e-5,    0.0};
    stored->size = 0u;
    for (size_t i = 0u; i < sizeof integers / sizeof integers[0]; i++) {
        store_u32(stored, integers[i]);
    }
    for (size_t i = 0u; i < sizeof reals / sizeof reals[0]; i++) {
        store_real(stored, reals[i]);
    }
    for (uint32_t day = 0u; day < days; day++) {
        const double middle_s = (day + 0.5) * DAY_S;
        store_moon(stored, middle_s);
        store_line(stored, 1.496e8, 0.0);
        store_line(stored, TOY_EARTH_RATE * middle_s, TOY_EARTH_RATE);
        store_line(stored, TOY_MOON_RATE * middle_s, TOY_MOON_RATE);
        store_line(stored, TOY_EARTH_RATE * middle_s, TOY_EARTH_RATE);
    }
    store_u32(stored, fc_crc32(stored->bytes, stored->size));
}

/* One impulse from a 100 km orbit in the Moon's plane, to an entry at -6.5 deg within 100 h. */
static inline fc_problem toy_problem(void)
{
    const double radius_km = 1837.4;
    const double speed_km_s = fc_sqrt(TOY_MOON_MU / radius_km);
    fc_problem problem = {
        .state = {0.0,
                  FC_MOON,
                  {-radius_km, 0.0, 0.0},
                  {0.0, 0.96 * speed_km_s, 0.28 * speed_km_s}},
        .burn_count = 1,
        .limits = {.latest_entry_s = {true, 100.0 * FC_HOUR}, .lunar_altitude_km = 50.0}};
    problem.entry.target[FC_ENTRY_ALTITUDE] = (fc_range){true, 121.92, 121.92};
    problem.entry.target[FC_ENTRY_FLIGHT_PATH_ANGLE] =
        (fc_range){true, -6.5 * FC_DEGREE, -6.5 * FC_DEGREE};
    return problem;
}

#endif
