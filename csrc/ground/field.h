/* Acceleration in a field, with its derivatives by position. */
#ifndef FLIGHTCODE_GROUND_FIELD_H
#define FLIGHTCODE_GROUND_FIELD_H

#include "variational.h"

/* Coriolis acceleration is left out: it is linear in the velocity. */
typedef struct {
    double acceleration[3];
    double gradient[3][3];
    double curvature[3][3][3];
} fcg_pull;

/* Fills `pull` up to derivative `order`. `center` matters only with a table. */
fc_status fcg_field_pull(const fcg_field *field, fc_body center, double time_s,
                         const double *position, int order, fcg_pull *pull);

/* The distance to the body that sets the pace of the motion, and the circular speed there. */
void fcg_field_scales(const fcg_field *field, fc_body center, const double *position,
                      double *length_km, double *speed_km_s);

/* Moves a state's origin. Without a table there is one origin, and nothing to do. */
fc_status fcg_field_recenter(const fcg_field *field, double time_s, fc_body from, fc_body to,
                             double *state);

/* The body about which the core would integrate a state that is given about `center`. */
fc_status fcg_field_central_body(const fcg_field *field, fc_body center, double time_s,
                                 const double *state, fc_body *central);

#endif
