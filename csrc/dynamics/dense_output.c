#include "dynamics/dense_output.h"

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
