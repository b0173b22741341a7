/* The variational equations (Kelly 2024, sections 2.3, 5.2 and 5.4), integrated by Gragg, Bulirsch
 * and Stoer's extrapolation. The step is controlled on the state alone, so that every size of arc
 * follows the same path. */
#include "field.h"

#include <math.h>
#include <string.h>

#define TOLERANCE 1e-12
#define COLUMNS 6
#define MAX_STEPS 20000

/* A step that changes the central body is cut down to this, since the field jumps there. */
#define CROSSING_STEP_S 1.0

#define TRANSITION_TENSOR FCG_NOISE
#define NOISE_TENSOR (FCG_NOISE + 216)

typedef struct {
    const fcg_field *field;
    size_t size;
    fc_body center;
    double time_s, step_s;
    double y[FCG_TENSORS];
} flight;

/* out = F m, for the Jacobian F and a matrix of six rows. */
static void times_jacobian(const fcg_pull *pull, double turn, const double *restrict m, int width,
                           double *restrict out)
{
    memcpy(out, m + 3 * width, 3 * (size_t)width * sizeof *m);
    for (int i = 0; i < 3; i++) {
        const double *g = pull->gradient[i];
        const double coriolis = i == 0 ? 2.0 * turn : i == 1 ? -2.0 * turn : 0.0;
        const double *crossed = m + (i == 0 ? 4 : 3) * width;
        for (int j = 0; j < width; j++) {
            out[(3 + i) * width + j] =
                g[0] * m[j] + g[1] * m[width + j] + g[2] * m[2 * width + j] + coriolis * crossed[j];
        }
    }
}

/* m += its transpose, where each of the 6 x 6 entries is `depth` numbers. */
static void add_transpose(double *m, int depth)
{
    for (int i = 0; i < 6; i++) {
        for (int j = 0; j <= i; j++) {
            double *lower = m + (6 * i + j) * depth, *upper = m + (6 * j + i) * depth;
            for (int k = 0; k < depth; k++) {
                lower[k] = upper[k] = lower[k] + upper[k];
            }
        }
    }
}

static void tensor_rates(const fcg_pull *pull, double turn, const double *restrict y,
                         double *restrict rates)
{
    const double *transition = y + FCG_STATE, *noise = y + FCG_TRANSITION;
    times_jacobian(pull, turn, y + TRANSITION_TENSOR, 36, rates + TRANSITION_TENSOR);
    times_jacobian(pull, turn, y + NOISE_TENSOR, 36, rates + NOISE_TENSOR);
    for (int i = 0; i < 3; i++) {
        for (int a = 0; a < 3; a++) {
            const double *c = pull->curvature[i][a];
            double change[6]; /* of gradient[i][a], by the start state */
            for (int k = 0; k < 6; k++) {
                change[k] =
                    c[0] * transition[k] + c[1] * transition[6 + k] + c[2] * transition[12 + k];
            }
            for (int j = 0; j < 6; j++) {
                const int at = 36 * (3 + i) + 6 * j;
                for (int k = 0; k < 6; k++) {
                    rates[TRANSITION_TENSOR + at + k] += change[k] * transition[6 * a + j];
                    rates[NOISE_TENSOR + at + k] += change[k] * noise[6 * a + j];
                }
            }
        }
    }
    add_transpose(rates + NOISE_TENSOR, 6);
}

static fc_status arc_rates(const flight *f, double time_s, const double *y, double *rates)
{
    const double turn = f->field->table ? 0.0 : f->field->turn_rad_s;
    const int order = (f->size > FCG_STATE) + (f->size > FCG_NOISE);
    fcg_pull pull;
    const fc_status status = fcg_field_pull(f->field, f->center, time_s, y, order, &pull);
    if (status != FC_OK) {
        return status;
    }
    memcpy(rates, y + 3, 3 * sizeof *y);
    rates[3] = pull.acceleration[0] + 2.0 * turn * y[4];
    rates[4] = pull.acceleration[1] - 2.0 * turn * y[3];
    rates[5] = pull.acceleration[2];
    if (f->size > FCG_STATE) {
        times_jacobian(&pull, turn, y + FCG_STATE, 6, rates + FCG_STATE);
    }
    if (f->size > FCG_TRANSITION) {
        times_jacobian(&pull, turn, y + FCG_TRANSITION, 6, rates + FCG_TRANSITION);
        add_transpose(rates + FCG_TRANSITION, 1);
        for (int i = 3; i < 6; i++) {
            rates[FCG_TRANSITION + 7 * i] += 1.0;
        }
    }
    if (f->size > FCG_NOISE) {
        tensor_rates(&pull, turn, y, rates);
    }
    return FC_OK;
}

/* Gragg's midpoint rule over one step, in an even number of parts. */
static fc_status midpoint(const flight *f, const double *start_rates, double step_s, int parts,
                          double *even)
{
    const double h = step_s / parts;
    double odd[FCG_TENSORS], rates[FCG_TENSORS];
    for (size_t i = 0; i < f->size; i++) {
        even[i] = f->y[i];
        odd[i] = f->y[i] + h * start_rates[i];
    }
    for (int part = 1; part < parts; part++) {
        const fc_status status = arc_rates(f, f->time_s + part * h, part % 2 ? odd : even, rates);
        if (status != FC_OK) {
            return status;
        }
        double *leaping = part % 2 ? even : odd;
        for (size_t i = 0; i < f->size; i++) {
            leaping[i] += 2.0 * h * rates[i];
        }
    }
    return FC_OK;
}

static double relative_gap(const flight *f, const double *a, const double *b)
{
    double length_km, speed_km_s, sum = 0.0;
    fcg_field_scales(f->field, f->center, f->y, &length_km, &speed_km_s);
    for (int i = 0; i < 6; i++) {
        const double gap = (a[i] - b[i]) / (i < 3 ? length_km : speed_km_s);
        sum += gap * gap;
    }
    return sqrt(sum);
}

/* Tries one step. Returns whether it met the tolerance, and how to scale the next. */
static bool extrapolate(const flight *f, const double *start_rates, double step_s, double *end,
                        double *growth)
{
    double table[COLUMNS][FCG_TENSORS];
    double error = 0.0;
    *growth = 0.25;
    for (int row = 0; row < COLUMNS; row++) {
        if (midpoint(f, start_rates, step_s, 2 * (row + 1), table[row]) != FC_OK) {
            return false;
        }
        for (int k = row - 1; k >= 0; k--) {
            const double ratio = (row + 1.0) / (k + 1.0), weight = 1.0 / (ratio * ratio - 1.0);
            for (size_t i = 0; i < f->size; i++) {
                table[k][i] = table[k + 1][i] + weight * (table[k + 1][i] - table[k][i]);
            }
        }
        error = row < 2 ? INFINITY : relative_gap(f, table[0], table[1]) / TOLERANCE;
        if (error <= 1.0 && row < COLUMNS - 1) {
            memcpy(end, table[0], f->size * sizeof *end);
            *growth = 1.6;
            return true;
        }
    }
    memcpy(end, table[0], f->size * sizeof *end);
    *growth = fmin(1.6, fmax(0.25, 0.85 * pow(error, -1.0 / (2 * COLUMNS - 1))));
    return error <= 1.0;
}

/* Takes one step toward `end_s`, or shortens the next. */
static fc_status advance(flight *f, double end_s)
{
    const bool last = fabs(end_s - f->time_s) <= f->step_s;
    const double step_s = last ? end_s - f->time_s : copysign(f->step_s, end_s - f->time_s);
    const double time_s = last ? end_s : f->time_s + step_s;
    double rates[FCG_TENSORS], y[FCG_TENSORS], growth;
    fc_status status = arc_rates(f, f->time_s, f->y, rates);
    if (status != FC_OK) {
        return status;
    }
    if (!extrapolate(f, rates, step_s, y, &growth)) {
        f->step_s = fabs(step_s) * growth;
        return FC_OK;
    }
    fc_body center;
    status = fcg_field_central_body(f->field, f->center, time_s, y, &center);
    if (center != f->center && fabs(step_s) > CROSSING_STEP_S) {
        f->step_s = 0.3 * fabs(step_s);
        return status;
    }
    if (status == FC_OK) {
        status = fcg_field_recenter(f->field, time_s, f->center, center, y);
    }
    memcpy(f->y, y, f->size * sizeof *y);
    f->center = center;
    f->time_s = time_s;
    f->step_s *= last ? 1.0 : growth;
    return status;
}

/* The transition matrix starts as the identity, and all that follows it as zero. */
static void restart_arc(flight *f)
{
    memset(f->y + FCG_STATE, 0, sizeof f->y - FCG_STATE * sizeof *f->y);
    for (int i = 0; i < 6; i++) {
        f->y[FCG_STATE + 7 * i] = 1.0;
    }
}

static fc_status begin(flight *f, const fcg_field *field, size_t size, double time_s,
                       const double *state)
{
    f->field = field;
    f->size = size;
    f->time_s = time_s;
    memcpy(f->y, state, FCG_STATE * sizeof *state);
    restart_arc(f);
    if (!isfinite(time_s + state[0] + state[1] + state[2] + state[3] + state[4] + state[5])) {
        return FC_BAD_STATE;
    }
    fc_status status = fcg_field_central_body(field, FC_EARTH, time_s, state, &f->center);
    if (status == FC_OK) {
        status = fcg_field_recenter(field, time_s, FC_EARTH, f->center, f->y);
    }
    double length_km, speed_km_s;
    fcg_field_scales(field, f->center, f->y, &length_km, &speed_km_s);
    f->step_s = 0.1 * length_km / speed_km_s;
    return status;
}

/* The first `size` numbers of the arc so far, with the state about the caller's origin. */
static fc_status report(const flight *f, size_t size, double *out)
{
    memcpy(out, f->y, size * sizeof *out);
    return fcg_field_recenter(f->field, f->time_s, f->center, FC_EARTH, out);
}

static fc_status fly_arc(flight *f, double end_s, double *arc)
{
    fc_status status = isfinite(end_s) ? FC_OK : FC_BAD_SETTINGS;
    restart_arc(f);
    for (int step = 0; status == FC_OK && f->time_s != end_s; step++) {
        status = step < MAX_STEPS ? advance(f, end_s) : FC_INTEGRATION_FAILED;
    }
    return status == FC_OK ? report(f, f->size, arc) : status;
}

fc_status fcg_rates(const fcg_field *field, double time_s, const double *state, double *rates)
{
    if (!field || !state || !rates) {
        return FC_NULL_ARGUMENT;
    }
    flight f;
    fc_status status = begin(&f, field, FCG_TRANSITION, time_s, state);
    if (status == FC_OK) {
        status = arc_rates(&f, time_s, f.y, rates);
    }
    if (status != FC_OK || f.center == FC_EARTH) {
        return status;
    }
    /* Add the Moon's own velocity and acceleration, from either side of this time. */
    const double reach_s = 10.0;
    for (int side = -1; side <= 1 && status == FC_OK; side += 2) {
        double moved[FCG_STATE];
        memcpy(moved, f.y, sizeof moved);
        status = fcg_field_recenter(field, time_s + side * reach_s, FC_MOON, FC_EARTH, moved);
        for (int i = 3; i < 6; i++) {
            rates[i] += side * (moved[i] - f.y[i]) / (2.0 * reach_s);
        }
    }
    memcpy(rates, state + 3, 3 * sizeof *state);
    return status;
}

fc_status fcg_coast(const fcg_field *field, const double *states, size_t runs,
                    const double *times_s, size_t time_count, size_t size, double *arcs)
{
    if (!field || !states || !times_s || !arcs) {
        return FC_NULL_ARGUMENT;
    }
    if (time_count < 1 ||
        (size != FCG_STATE && size != FCG_TRANSITION && size != FCG_NOISE && size != FCG_TENSORS)) {
        return FC_BAD_SETTINGS;
    }
    fc_status status = FC_OK;
    for (size_t run = 0; run < runs && status == FC_OK; run++) {
        flight f;
        status = begin(&f, field, size, times_s[0], states + FCG_STATE * run);
        for (size_t i = 1; i < time_count && status == FC_OK; i++, arcs += size) {
            status = fly_arc(&f, times_s[i], arcs);
        }
    }
    return status;
}

fc_status fcg_steps(const fcg_field *field, const double *state, double start_s, double end_s,
                    size_t capacity, double *rows, size_t *count)
{
    if (!field || !state || !rows || !count) {
        return FC_NULL_ARGUMENT;
    }
    flight f;
    fc_status status = isfinite(end_s) ? begin(&f, field, FCG_STATE, start_s, state) : FC_BAD_STATE;
    *count = 0;
    for (int step = 0; status == FC_OK; step++) {
        if (*count == capacity || step == MAX_STEPS) {
            return FC_INTEGRATION_FAILED;
        }
        double *row = rows + (FCG_STATE + 1) * *count;
        if (*count == 0 || row[-FCG_STATE - 1] != f.time_s) {
            row[0] = f.time_s;
            status = report(&f, FCG_STATE, row + 1);
            ++*count;
        }
        if (f.time_s == end_s || status != FC_OK) {
            break;
        }
        status = advance(&f, end_s);
    }
    return status;
}
