#include "dynamics/dormand_prince_pairs.h"

static const fc_pair *pair_of(fc_method method)
{
    return (method == FC_DORMAND_PRINCE_54) ? &fc_fifth_order : &fc_eighth_order;
}

double fc_error_order(fc_method method)
{
    return pair_of(method)->error_order;
}

static inline fc_vec3 acceleration(fc_stepper *stepper, const fc_sky *sky, double time_s,
                                   fc_vec3 position_km, fc_gradient *gradient,
                                   fc_thrust_now *thrust)
{
    const fc_forces *forces = &stepper->forces;
    fc_vec3 a = fc_gravity_under(forces, sky, position_km, (stepper->blocks > 0) ? gradient : NULL,
                                 &stepper->work);
    if (forces->thrust.acceleration_km_s2 > 0.0) {
        *thrust = fc_thrust_at(&forces->thrust, time_s);
        a = fc_add_scaled(a, thrust->acceleration_km_s2, thrust->direction);
    }
    return fc_add(a, forces->extra_km_s2);
}

/* How the thrust itself changes with a block's parameters. */
static void add_thrust_partials(const fc_thrust_now *thrust, int32_t block, double *result)
{
    double u[3];
    fc_store(u, thrust->direction);
    for (int32_t axis = 0; axis < 3; axis++) {
        double *row = &result[6 * axis];
        if (block == FC_BY_THRUST) {
            row[0] += thrust->acceleration_km_s2 * thrust->mass_ratio * u[axis];
        } else {
            for (int32_t j = 0; j < 3; j++) {
                const double turn =
                    thrust->per_aim * (((j == axis) ? 1.0 : 0.0) - (u[axis] * u[j]));
                row[j] += turn;
                row[3 + j] += turn * thrust->elapsed_s;
            }
        }
    }
}

static inline void block_acceleration(const fc_gradient *g, const fc_thrust_now *thrust,
                                      int32_t block, const double *restrict position,
                                      double *restrict result)
{
    const fc_gradient held = *g;
    for (int32_t j = 0; j < 6; j++) {
        const fc_vec3 a =
            fc_apply_gradient(&held, fc_vec(position[j], position[6 + j], position[12 + j]));
        result[j] = a.x;
        result[6 + j] = a.y;
        result[12 + j] = a.z;
    }
    if (block != FC_BY_STATE) {
        add_thrust_partials(thrust, block, result);
    }
}

void fc_prime_node(fc_stepper *stepper, fc_node *node)
{
    const fc_sky sky = fc_sky_at(&stepper->forces, node->time_s);
    fc_gradient gradient = {0};
    fc_thrust_now thrust = {0};
    node->acceleration_km_s2 =
        acceleration(stepper, &sky, node->time_s, node->position_km, &gradient, &thrust);
    for (int32_t block = 0; block < stepper->blocks; block++) {
        fc_block *partials = &node->partials[block];
        block_acceleration(&gradient, &thrust, block, partials->position, partials->acceleration);
    }
    stepper->work += 1500;
}

static inline fc_vec3 weighted_sum(const double *weights, const fc_vec3 *stages, int32_t count)
{
    fc_vec3 sum = fc_scale(weights[0], stages[0]);
    for (int32_t j = 1; j < count; j++) {
        sum = fc_add_scaled(sum, weights[j], stages[j]);
    }
    return sum;
}

/* Position error counts against the distance, and velocity error against the speed; the circular
 * speed is added so that a slow apoapsis does not shrink the step. */
static double squared_error(const fc_stepper *stepper, const fc_pair *pair, const fc_node *to,
                            const fc_vec3 *k, double h)
{
    const double r2 = fc_dot(to->position_km, to->position_km);
    const double v2 = fc_dot(to->velocity_km_s, to->velocity_km_s) +
                      (stepper->forces.table->mu_km3_s2[stepper->forces.center] / fc_sqrt(r2));
    double error2[2] = {0.0, 0.0};
    for (int32_t i = 0; i < pair->estimates; i++) {
        const fc_vec3 position = weighted_sum(pair->position_error[i], k, pair->stages);
        const fc_vec3 velocity = weighted_sum(pair->velocity_error[i], k, pair->stages);
        error2[i] =
            h * h * ((h * h * fc_dot(position, position) / r2) + (fc_dot(velocity, velocity) / v2));
    }
    /* Hairer's blend of the fifth- and third-order estimates; with one estimate it is that one. */
    return (error2[0] * error2[0]) / (error2[0] + (0.01 * error2[1]) + (1.0 / FC_HUGE));
}

double fc_step_state(fc_stepper *stepper, const fc_node *from, double time_s, fc_node *to,
                     fc_stages *stages)
{
    const fc_pair *pair = pair_of(stepper->method);
    const double h = time_s - from->time_s;
    const int32_t last = pair->stages - 1;
    fc_vec3 k[FC_MAX_STAGES];
    fc_vec3 position = from->position_km;
    fc_sky sky = {0};
    k[0] = from->acceleration_km_s2;
    for (int32_t i = 1; i <= last; i++) {
        const double stage_s = from->time_s + (pair->node[i] * h);
        if (i < last) { /* the last two stages share their time */
            sky = fc_sky_at(&stepper->forces, stage_s);
        }
        const fc_vec3 drift = fc_combine(pair->node[i], from->velocity_km_s, h,
                                         weighted_sum(pair->position[i], k, i - 1));
        position = fc_add_scaled(from->position_km, h, drift);
        k[i] = acceleration(stepper, &sky, stage_s, position, &stages->gradient[i],
                            &stages->thrust[i]);
    }
    to->time_s = time_s;
    to->position_km = position;
    to->velocity_km_s =
        fc_add_scaled(from->velocity_km_s, h, weighted_sum(pair->velocity, k, last));
    to->acceleration_km_s2 = k[last];
    stepper->work += 450 * pair->stages;
    return squared_error(stepper, pair, to, k, h);
}

static inline void add_weighted_blocks(const double *weights, const double *restrict stages,
                                       int32_t count, double scale, double *restrict sum)
{
    for (int32_t j = 0; j < count; j++) {
        if (weights[j] != 0.0) {
            const double weight = scale * weights[j];
            for (int32_t e = 0; e < FC_BLOCK_SIZE; e++) {
                sum[e] += weight * stages[(j * FC_BLOCK_SIZE) + e];
            }
        }
    }
}

static void step_block(const fc_pair *pair, const fc_stages *stages, int32_t block, double h,
                       const fc_block *restrict from, fc_block *restrict to)
{
    const int32_t last = pair->stages - 1;
    double k[FC_MAX_STAGES * FC_BLOCK_SIZE];
    double position[FC_BLOCK_SIZE] = {0.0};
    for (int32_t e = 0; e < FC_BLOCK_SIZE; e++) {
        k[e] = from->acceleration[e];
    }
    for (int32_t i = 1; i <= last; i++) {
        const double elapsed = pair->node[i] * h;
        for (int32_t e = 0; e < FC_BLOCK_SIZE; e++) {
            position[e] = from->position[e] + (elapsed * from->velocity[e]);
        }
        add_weighted_blocks(pair->position[i], k, i - 1, h * h, position);
        block_acceleration(&stages->gradient[i], &stages->thrust[i], block, position,
                           &k[i * FC_BLOCK_SIZE]);
    }
    for (int32_t e = 0; e < FC_BLOCK_SIZE; e++) {
        to->position[e] = position[e];
        to->velocity[e] = from->velocity[e];
        to->acceleration[e] = k[(last * FC_BLOCK_SIZE) + e];
    }
    add_weighted_blocks(pair->velocity, k, last, h, to->velocity);
}

void fc_step_partials(fc_stepper *stepper, const fc_node *from, fc_node *to,
                      const fc_stages *stages)
{
    const fc_pair *pair = pair_of(stepper->method);
    for (int32_t block = 0; block < stepper->blocks; block++) {
        step_block(pair, stages, block, to->time_s - from->time_s, &from->partials[block],
                   &to->partials[block]);
        stepper->work += 350 * pair->stages;
    }
}

/* Hermite's weights of the change in position, and of velocity and acceleration at each end. */
typedef struct {
    double change, velocity[2], acceleration[2];
} quintic;

static quintic position_weights(double s, double h)
{
    const double u = 1.0 - s;
    return (quintic){
        s * s * s * (10.0 + (s * ((6.0 * s) - 15.0))),
        {h * s * u * u * u * (1.0 + (3.0 * s)), -h * s * s * s * u * (1.0 + (3.0 * u))},
        {0.5 * h * h * s * s * u * u * u, 0.5 * h * h * s * s * s * u * u}};
}

static quintic velocity_weights(double s, double h)
{
    const double u = 1.0 - s;
    return (quintic){
        30.0 * s * s * u * u / h,
        {u * u * (1.0 + (s * (2.0 - (15.0 * s)))), s * s * (1.0 + (u * (2.0 - (15.0 * u))))},
        {0.5 * h * s * u * u * (2.0 - (5.0 * s)), -0.5 * h * s * s * u * (2.0 - (5.0 * u))}};
}

static fc_vec3 blend(const quintic *w, const fc_node *from, const fc_node *to)
{
    const fc_vec3 by_rates =
        fc_add(fc_combine(w->velocity[0], from->velocity_km_s, w->velocity[1], to->velocity_km_s),
               fc_combine(w->acceleration[0], from->acceleration_km_s2, w->acceleration[1],
                          to->acceleration_km_s2));
    return fc_add_scaled(by_rates, w->change, fc_sub(to->position_km, from->position_km));
}

fc_state fc_interpolate(const fc_node *from, const fc_node *to, fc_body center, double time_s)
{
    const double h = to->time_s - from->time_s;
    const double s = (time_s - from->time_s) / h;
    const quintic position = position_weights(s, h);
    const quintic velocity = velocity_weights(s, h);
    return (fc_state){time_s, center, fc_add(from->position_km, blend(&position, from, to)),
                      blend(&velocity, from, to)};
}

void fc_interpolate_partials(const fc_node *from, const fc_node *to, int32_t block, double time_s,
                             fc_vec3 direction, double partials[6])
{
    const double h = to->time_s - from->time_s;
    const quintic w = position_weights((time_s - from->time_s) / h, h);
    const fc_block *a = &from->partials[block];
    const fc_block *b = &to->partials[block];
    double value[FC_BLOCK_SIZE];
    for (int32_t e = 0; e < FC_BLOCK_SIZE; e++) {
        value[e] = a->position[e] + (w.change * (b->position[e] - a->position[e])) +
                   (w.velocity[0] * a->velocity[e]) + (w.velocity[1] * b->velocity[e]) +
                   (w.acceleration[0] * a->acceleration[e]) +
                   (w.acceleration[1] * b->acceleration[e]);
    }
    for (int32_t j = 0; j < 6; j++) {
        partials[j] = fc_dot(direction, fc_vec(value[j], value[6 + j], value[12 + j]));
    }
}
