#include "field.h"

#include <math.h>
#include <string.h>

#define LUNAR_SPHERE_KM 66000.0

/* The core gives no second derivatives. Central differences of its gradient, over this share of
 * the radius, are good to about 1e-9. */
#define DIFFERENCE_STEP 1e-5

static double length(const double *v)
{
    return sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
}

static void unpack(fc_vec3 vector, double *v)
{
    v[0] = vector.x;
    v[1] = vector.y;
    v[2] = vector.z;
}

static void add_point_mass(double mu, const double *r, int order, fcg_pull *pull)
{
    const double inverse_square = 1.0 / (r[0] * r[0] + r[1] * r[1] + r[2] * r[2]);
    const double third = mu * inverse_square * sqrt(inverse_square);
    const double fifth = 3.0 * third * inverse_square;
    const double seventh = 5.0 * fifth * inverse_square;
    for (int i = 0; i < 3; i++) {
        pull->acceleration[i] -= third * r[i];
        for (int j = 0; j < 3 && order > 0; j++) {
            pull->gradient[i][j] += fifth * r[i] * r[j] - (i == j) * third;
            for (int k = 0; k < 3 && order > 1; k++) {
                const double paired = (i == j) * r[k] + (i == k) * r[j] + (j == k) * r[i];
                pull->curvature[i][j][k] += fifth * paired - seventh * r[i] * r[j] * r[k];
            }
        }
    }
}

static void point_mass_pull(const fcg_field *field, const double *position, int order,
                            fcg_pull *pull)
{
    memset(pull, 0, sizeof *pull);
    for (int body = 0; body < 2 && field->mu_km3_s2[body] > 0.0; body++) {
        const double r[3] = {position[0] - field->x_km[body], position[1], position[2]};
        add_point_mass(field->mu_km3_s2[body], r, order, pull);
    }
    const double centrifugal = field->turn_rad_s * field->turn_rad_s;
    for (int i = 0; i < 2; i++) {
        pull->acceleration[i] += centrifugal * position[i];
        pull->gradient[i][i] += centrifugal;
    }
}

static fc_status core_gravity(const fc_table *table, fc_body center, double time_s, const double *r,
                              fcg_pull *pull)
{
    const fc_state state = {time_s, center, {r[0], r[1], r[2]}, {0.0, 0.0, 0.0}};
    fc_vec3 acceleration, gradient[3];
    const fc_status status = fc_gravity(table, &state, &acceleration, gradient);
    if (status == FC_OK) {
        unpack(acceleration, pull->acceleration);
        for (int i = 0; i < 3; i++) {
            unpack(gradient[i], pull->gradient[i]);
        }
    }
    return status;
}

static fc_status core_curvature(const fc_table *table, fc_body center, double time_s,
                                const double *position, fcg_pull *pull)
{
    const double step = DIFFERENCE_STEP * length(position);
    for (int k = 0; k < 3; k++) {
        fcg_pull sides[2];
        for (int side = 0; side < 2; side++) {
            double moved[3] = {position[0], position[1], position[2]};
            moved[k] += side ? step : -step;
            const fc_status status = core_gravity(table, center, time_s, moved, &sides[side]);
            if (status != FC_OK) {
                return status;
            }
        }
        for (int i = 0; i < 3; i++) {
            for (int j = 0; j < 3; j++) {
                const double change = sides[1].gradient[i][j] - sides[0].gradient[i][j];
                pull->curvature[i][j][k] = change / (2.0 * step);
            }
        }
    }
    return FC_OK;
}

fc_status fcg_field_pull(const fcg_field *field, fc_body center, double time_s,
                         const double *position, int order, fcg_pull *pull)
{
    if (!field->table) {
        point_mass_pull(field, position, order, pull);
        return isfinite(pull->acceleration[0]) ? FC_OK : FC_BAD_STATE;
    }
    const fc_status status = core_gravity(field->table, center, time_s, position, pull);
    if (status != FC_OK || order < 2) {
        return status;
    }
    return core_curvature(field->table, center, time_s, position, pull);
}

void fcg_field_scales(const fcg_field *field, fc_body center, const double *position,
                      double *length_km, double *speed_km_s)
{
    if (field->table) {
        *length_km = length(position);
        *speed_km_s = sqrt(field->table->mu_km3_s2[center] / *length_km);
        return;
    }
    for (int body = 0; body < 2; body++) {
        const double r[3] = {position[0] - field->x_km[body], position[1], position[2]};
        const double distance = length(r);
        const double speed = sqrt(field->mu_km3_s2[body] / distance);
        if (body == 0 || speed / distance > *speed_km_s / *length_km) {
            *length_km = distance;
            *speed_km_s = speed;
        }
    }
}

fc_status fcg_field_recenter(const fcg_field *field, double time_s, fc_body from, fc_body to,
                             double *state)
{
    if (!field->table || from == to) {
        return FC_OK;
    }
    const fc_state given = {
        time_s, from, {state[0], state[1], state[2]}, {state[3], state[4], state[5]}};
    fc_state moved;
    const fc_status status = fc_recenter(field->table, &given, to, &moved);
    if (status == FC_OK) {
        unpack(moved.position_km, state);
        unpack(moved.velocity_km_s, state + 3);
    }
    return status;
}

fc_status fcg_field_central_body(const fcg_field *field, fc_body center, double time_s,
                                 const double *state, fc_body *central)
{
    double lunar[6];
    memcpy(lunar, state, sizeof lunar);
    const fc_status status = fcg_field_recenter(field, time_s, center, FC_MOON, lunar);
    *central = field->table && length(lunar) < LUNAR_SPHERE_KM ? FC_MOON : FC_EARTH;
    return status;
}
