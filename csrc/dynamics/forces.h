/* The accelerations on the vehicle: gravity about one body, and thrust. */
#ifndef FC_DYNAMICS_FORCES_H
#define FC_DYNAMICS_FORCES_H

#include "dynamics/ephemeris.h"
#include "dynamics/harmonics.h"

#define FC_STANDARD_GRAVITY_KM_S2 9.80665e-3

/* Constant thrust along aim + aim_rate * (t - start_s), normalised. */
typedef struct {
    double start_s;
    double acceleration_km_s2; /* at start_s; zero for a coast */
    double exhaust_km_s;
    fc_vec3 aim;
    fc_vec3 aim_rate_1_s;
} fc_thrust_law;

/* Thrust at one time, with what its partial derivatives need. */
typedef struct {
    fc_vec3 direction;
    double acceleration_km_s2;
    double per_aim;    /* the acceleration over the length of the aim */
    double mass_ratio; /* the mass at the start over that now */
    double elapsed_s;
} fc_thrust_now;

typedef struct {
    const fc_table *table;
    fc_body center;
    double cutoff; /* harmonics weaker than this share of the point mass are left out */
    fc_thrust_law thrust;
    fc_vec3 extra_km_s2;
} fc_forces;

/* The other two bodies as the central one sees them at some time. */
typedef struct {
    fc_instant when;
    fc_vec3 partner_km; /* the Moon from the Earth, or the Earth from the Moon */
    fc_vec3 sun_km;
    fc_vec3 frame_km_s2; /* minus their pull on the central body */
} fc_sky;

static inline double fc_exhaust_speed(double isp_s)
{
    return isp_s * FC_STANDARD_GRAVITY_KM_S2;
}

/* The pull of a point mass at `offset_km` from the vehicle. Adds to the gradient, if any. */
static inline fc_vec3 fc_point_mass(double mu, fc_vec3 offset_km, fc_gradient *gradient)
{
    const double r2 = fc_dot(offset_km, offset_km);
    const double inverse_r2 = 1.0 / r2;
    const double pull = mu * inverse_r2 * inverse_r2 * fc_sqrt(r2);
    if (gradient != NULL) {
        const fc_vec3 stretch = fc_scale(3.0 * pull * inverse_r2, offset_km);
        gradient->xx += (stretch.x * offset_km.x) - pull;
        gradient->yy += (stretch.y * offset_km.y) - pull;
        gradient->zz += (stretch.z * offset_km.z) - pull;
        gradient->xy += stretch.x * offset_km.y;
        gradient->xz += stretch.x * offset_km.z;
        gradient->yz += stretch.y * offset_km.z;
    }
    return fc_scale(pull, offset_km);
}

static inline double fc_partner_mu(const fc_forces *forces)
{
    return forces->table->mu_km3_s2[(forces->center == FC_EARTH) ? FC_MOON : FC_EARTH];
}

static inline fc_sky fc_sky_at(const fc_forces *forces, double time_s)
{
    fc_sky sky;
    sky.when = fc_instant_at(forces->table, time_s);
    sky.partner_km = fc_moon_at(sky.when);
    sky.sun_km = fc_sun_at(sky.when);
    if (forces->center == FC_MOON) {
        sky.sun_km = fc_sub(sky.sun_km, sky.partner_km);
        sky.partner_km = fc_scale(-1.0, sky.partner_km);
    }
    sky.frame_km_s2 = fc_add(fc_point_mass(-fc_partner_mu(forces), sky.partner_km, NULL),
                             fc_point_mass(-forces->table->sun_mu_km3_s2, sky.sun_km, NULL));
    return sky;
}

/* The central body's harmonics in EME2000. Adds to the gradient, if any, and to the work done. */
fc_vec3 fc_field_gravity(const fc_forces *forces, fc_instant when, fc_vec3 position_km,
                         fc_gradient *gradient, int32_t *work);

/* All gravity, relative to the central body. Sets the gradient, if any. */
static inline fc_vec3 fc_gravity_under(const fc_forces *forces, const fc_sky *sky,
                                       fc_vec3 position_km, fc_gradient *gradient, int32_t *work)
{
    const fc_table *table = forces->table;
    fc_gradient sum = {0.0, 0.0, 0.0, 0.0, 0.0, 0.0};
    fc_gradient *wanted = (gradient != NULL) ? &sum : NULL;
    fc_vec3 a = fc_add(sky->frame_km_s2, fc_point_mass(table->sun_mu_km3_s2,
                                                       fc_sub(sky->sun_km, position_km), wanted));
    a = fc_add(a,
               fc_point_mass(fc_partner_mu(forces), fc_sub(sky->partner_km, position_km), wanted));
    a = fc_sub(a, fc_point_mass(table->mu_km3_s2[forces->center], position_km, wanted));
    if (gradient != NULL) {
        *gradient = sum;
    }
    if (table->field[forces->center].degree >= 2) {
        a = fc_add(a, fc_field_gravity(forces, sky->when, position_km, gradient, work));
    }
    return a;
}

/* Gravity at a state, about its own centre and with nothing left out. */
fc_vec3 fc_gravity_at(const fc_table *table, const fc_state *state, fc_gradient *gradient);

fc_thrust_now fc_thrust_at(const fc_thrust_law *law, double time_s);

#endif
