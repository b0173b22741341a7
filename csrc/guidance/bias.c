/* A steady bias hides where the vehicle is, but not how it moves. A Kalman filter on twelve states,
 * the estimate's error and the bias, tells them apart: gravity acts on the one and not the other.
 * It runs only in the last hours, since earlier it is safer to wait for navigation. */
#include "guidance/bias.h"

#define NEAR_ENTRY_KM 1e5

/* A bias with no clear part in position could be a push that is only beginning. */
#define LEAST_BIAS_SIGMAS 8.0

/* Nothing is known of a bias beforehand. */
#define ANY_BIAS_KM 1e3
#define ANY_BIAS_KM_S 0.02

/* The error in velocity is believed at this many times its own root mean square. */
#define TELLING_SIGMAS 2.0

static void begin_track(fc_estimate *estimate, double since_s)
{
    fc_bias_track *track = &estimate->bias;
    *track = (fc_bias_track){.exists = true, .updated_s = since_s};
    fc_copy_scaled(track->covariance, 1.0, estimate->covariance, FC_COVARIANCE_LENGTH);
    for (int32_t i = 6; i < 9; i++) {
        track->covariance[fc_packed(i, i)] = ANY_BIAS_KM * ANY_BIAS_KM;
        track->covariance[fc_packed(i + 3, i + 3)] = ANY_BIAS_KM_S * ANY_BIAS_KM_S;
    }
}

/* Whatever change of velocity is left over may be a push, at any time since the last state. */
static void allow_for_push(fc_bias_track *track, const double *offset, double span_s)
{
    const fc_vec3 expected_km_s = fc_add(fc_load(&track->mean[3]), fc_load(&track->mean[9]));
    const fc_vec3 push_km_s = fc_sub(fc_load(&offset[3]), expected_km_s);
    const double variance = fc_dot(push_km_s, push_km_s);
    for (int32_t i = 0; i < 3; i++) {
        track->covariance[fc_packed(i, i)] += variance * span_s * span_s / 3.0;
        track->covariance[fc_packed(i + 3, i)] += 0.5 * variance * span_s;
        track->covariance[fc_packed(i + 3, i + 3)] += variance;
    }
}

/* One axis at a time, each measuring error plus bias. Returns chi-squared. */
static double update(fc_bias_track *track, const double *offset, fc_spread noise, double time_s)
{
    double chi_squared = 0.0;
    allow_for_push(track, offset, time_s - track->updated_s);
    track->updated_s = time_s;
    for (int32_t i = 0; i < 6; i++) {
        const double sigma = (i < 3) ? noise.km : noise.km_s;
        double measured[FC_BIAS_STATES] = {0.0};
        double gain[FC_BIAS_STATES];
        measured[i] = 1.0;
        measured[i + 6] = 1.0;
        fc_symmetric_multiply(track->covariance, FC_BIAS_STATES, measured, gain);
        const double variance = gain[i] + gain[i + 6] + (sigma * sigma);
        const double residual = offset[i] - track->mean[i] - track->mean[i + 6];
        chi_squared += residual * residual / variance;
        fc_accumulate(track->mean, residual / variance, gain, FC_BIAS_STATES);
        fc_add_outer(track->covariance, FC_BIAS_STATES, -1.0 / variance, gain);
    }
    return chi_squared;
}

static bool shows_push(const fc_bias_track *track)
{
    const fc_vec3 error_km_s = fc_load(&track->mean[3]);
    return fc_norm(error_km_s) > (TELLING_SIGMAS * fc_spread_of(track->covariance).km_s);
}

static void move_estimate(fc_navigation *navigation)
{
    fc_state *state = &navigation->estimate.state;
    double *mean = navigation->estimate.bias.mean;
    state->position_km = fc_add(state->position_km, fc_load(&mean[0]));
    state->velocity_km_s = fc_add(state->velocity_km_s, fc_load(&mean[3]));
    fc_clear(mean, 6);
    navigation->rival.first_offset = (fc_offset){fc_load(&mean[6]), fc_load(&mean[9])};
}

void fc_track_bias(fc_pilot *pilot, fc_offset offset, fc_spread noise)
{
    fc_navigation *navigation = &pilot->navigation;
    const fc_state *state = fc_best_state(pilot);
    fc_bias_track *track = &navigation->estimate.bias;
    if ((state->center != FC_EARTH) || (fc_norm_of(&state->position_km) > NEAR_ENTRY_KM) ||
        (fc_norm_of(&offset.position_km) < (LEAST_BIAS_SIGMAS * noise.km)) ||
        (fc_norm_of(&offset.velocity_km_s) > ANY_BIAS_KM_S)) {
        return;
    }
    double measured[6];
    fc_store(&measured[0], offset.position_km);
    fc_store(&measured[3], offset.velocity_km_s);
    if (track->exists && (update(track, measured, noise, state->time_s) < FC_LARGEST_CHI_SQUARED)) {
        track->unrivalled = track->unrivalled || !navigation->rival.exists;
        track->believed = track->believed || (track->unrivalled && shows_push(track));
        if (track->believed) {
            move_estimate(navigation);
        }
    } else {
        /* The bias is new, or has changed. */
        begin_track(&navigation->estimate, navigation->fix.time_s);
        (void)update(track, measured, noise, state->time_s);
    }
}
