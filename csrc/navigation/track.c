#include "navigation/track.h"

#include "dynamics/integrator.h"
#include "flightcode/propagate.h"

#define TOLERANCE 1e-10

/* Kaula's rule: a normalised harmonic of degree n is about K / n^2. The Earth's J2 is far above. */
#define KAULA_OF_MOON 1.5e-4
#define KAULA_OF_EARTH 1e-5
#define KAULA_OF_FLATTENING 1e-3

/* The sum over the degrees is cut off as though the vehicle were no lower than this makes it. */
#define LARGEST_RATIO_SQUARED 0.8

/* An estimate under this share of a body's radius is wrong, and is not flown. */
#define DEEPEST_SHARE 0.9

double fc_body_radius_km(fc_body body)
{
    return (body == FC_MOON) ? FC_MOON_RADIUS_KM : FC_EARTH_RADIUS_KM;
}

fc_state fc_track_state(const fc_track *track)
{
    return (fc_state){track->time_s, track->center, fc_load(&track->x[FC_POSITION]),
                      fc_load(&track->x[FC_VELOCITY])};
}

static void put_state(fc_track *track, const fc_state *state)
{
    track->time_s = state->time_s;
    track->center = state->center;
    fc_store(&track->x[FC_POSITION], state->position_km);
    fc_store(&track->x[FC_VELOCITY], state->velocity_km_s);
}

bool fc_begin_track(fc_track *track, const fc_table *table, const fc_filter_setup *setup)
{
    const fc_filter_errors *errors = &setup->errors;
    const fc_state state = fc_state_about_nearest(table, &setup->state);
    double root[FC_COVARIANCE_TERMS];
    fc_copy_scaled(root, 1.0, setup->covariance, FC_COVARIANCE_TERMS);
    if (!fc_cholesky(root, 6) || !fc_is_finite(fc_inner(root, root, FC_COVARIANCE_TERMS))) {
        return false;
    }
    fc_linear_step step;
    fc_begin_linear_step(&step);
    for (int32_t i = 0; i < 6; i++) {
        fc_copy_scaled(step.inputs[i], 1.0, &root[fc_packed(i, 0)], i + 1);
        step.variances[i] = 1.0;
    }
    for (int32_t i = FC_ACCELERATION; i < FC_MOVING_STATES; i++) {
        step.variances[i] = errors->acceleration_km_s2 * errors->acceleration_km_s2;
    }
    for (int32_t i = FC_MISALIGNMENT; i < FC_FILTER_STATES; i++) {
        const double sigma = (i < FC_HORIZON_BIAS) ? errors->misalignment_rad
                                                   : errors->horizon_bias_km[i - FC_HORIZON_BIAS];
        track->ud.terms[fc_packed(i, i)] = sigma * sigma;
    }
    fc_ud_predict(&track->ud, &step);
    put_state(track, &state);
    track->sighted_s = state.time_s;
    return true;
}

static double height_of(const fc_track *track)
{
    return fc_norm(fc_load(&track->x[FC_POSITION])) / fc_body_radius_km(track->center);
}

double fc_track_time_scale_s(const fc_track *track, const fc_table *table)
{
    return (height_of(track) > DEEPEST_SHARE)
               ? fc_time_scale(table->mu_km3_s2[track->center], fc_load(&track->x[FC_POSITION]),
                               fc_load(&track->x[FC_VELOCITY]))
               : FC_HOUR;
}

void fc_widen_track(fc_track *track, double position_km2, double velocity_km2_s2)
{
    fc_linear_step step;
    fc_begin_linear_step(&step);
    for (int32_t i = 0; i < 3; i++) {
        step.variances[FC_POSITION + i] = position_km2;
        step.variances[FC_VELOCITY + i] = velocity_km2_s2;
    }
    fc_ud_predict(&track->ud, &step);
}

/* The harmonics that the table lacks, as white noise in km^2/s^3. Degree n pulls on each axis with
 * a variance of about 2 (g K)^2 (R / r)^2n / n, and keeps its direction for about a time scale. */
static double roughness_of(const fc_track *track, const fc_table *table)
{
    const fc_gravity_field *field = &table->field[track->center];
    const double earth_kaula = (field->degree < 2) ? KAULA_OF_FLATTENING : KAULA_OF_EARTH;
    const double kaula = (track->center == FC_MOON) ? KAULA_OF_MOON : earth_kaula;
    const int32_t first_missing = (field->order < 2) ? 2 : (field->order + 1);
    const double height = height_of(track);
    const double radius_km = height * fc_body_radius_km(track->center);
    const double pull_km_s2 = kaula * table->mu_km3_s2[track->center] / (radius_km * radius_km);
    const double ratio2 = 1.0 / (height * height);
    double variance = 2.0 * pull_km_s2 * pull_km_s2 /
                      ((double)first_missing * (1.0 - fc_min(ratio2, LARGEST_RATIO_SQUARED)));
    for (int32_t n = 0; n < first_missing; n++) {
        variance *= ratio2;
    }
    return 2.0 * variance * fc_track_time_scale_s(track, table);
}

/* A delta-v spread over the stretch moves its end by the mean of what it would do at either end.
 * The unmodelled acceleration is a first-order Gauss-Markov process. */
void fc_fly_track(fc_track *track, const fc_table *table, const fc_filter_errors *errors,
                  const fc_stretch *stretch)
{
    fc_state state = fc_track_state(track);
    const double span_s = stretch->end_s - state.time_s;
    if (!(span_s > 0.0)) {
        fc_store(&track->x[FC_VELOCITY], fc_add(state.velocity_km_s, stretch->dv_km_s));
        fc_widen_track(track, 0.0, stretch->variance_km2_s2);
        return;
    }
    const double half_decay = 1.0 + fc_expm1(-0.5 * span_s / errors->correlation_s);
    const double decay = half_decay * half_decay;
    const fc_propagation how = {.method = FC_NYSTROM_86,
                                .tolerance = TOLERANCE,
                                .partials = true,
                                .extra_acceleration_km_s2 =
                                    fc_combine(1.0 / span_s, stretch->dv_km_s, half_decay,
                                               fc_load(&track->x[FC_ACCELERATION]))};
    fc_propagation_result flown;
    if (!(height_of(track) > DEEPEST_SHARE) ||
        (fc_propagate(table, &how, &state, stretch->end_s, &flown) != FC_OK)) {
        /* It stays where it is, and knows nothing, until sightings place it again. */
        const double radius_km = fc_body_radius_km(track->center);
        track->time_s = stretch->end_s;
        fc_widen_track(track, radius_km * radius_km, table->mu_km3_s2[track->center] / radius_km);
        return;
    }
    const double dv_variance = stretch->variance_km2_s2 + (roughness_of(track, table) * span_s);
    fc_linear_step step;
    fc_begin_linear_step(&step);
    for (int32_t i = 0; i < 6; i++) {
        fc_copy_scaled(step.transition[i], 1.0, flown.transition[i], 6);
        for (int32_t j = FC_VELOCITY; j < FC_ACCELERATION; j++) {
            step.inputs[i][j] = 0.5 * (step.inputs[i][j] + flown.transition[i][j]);
            step.transition[i][j + 3] = half_decay * span_s * step.inputs[i][j];
        }
    }
    for (int32_t i = FC_ACCELERATION; i < FC_MOVING_STATES; i++) {
        track->x[i] *= decay;
        step.transition[i][i] = decay;
        step.variances[i] =
            errors->acceleration_km_s2 * errors->acceleration_km_s2 * (1.0 - (decay * decay));
        step.variances[i - 3] = dv_variance;
    }
    fc_ud_predict(&track->ud, &step);
    put_state(track, &flown.end);
}
