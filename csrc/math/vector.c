#include "math/vector.h"

double fc_component(const fc_vec3 *a, int32_t index)
{
    return fc_dot(*a, fc_axis(index));
}

fc_vec3 fc_unit_of(const fc_vec3 *a)
{
    const double length = fc_norm(*a);
    return (length > (1.0 / FC_HUGE)) ? fc_scale(1.0 / length, *a) : fc_axis(0);
}

fc_vec3 fc_square_to(fc_vec3 unit, fc_vec3 hint)
{
    fc_vec3 side = fc_reject(hint, unit);
    if (fc_dot(side, side) <= (1e-20 * fc_dot(hint, hint))) {
        side = fc_reject(fc_axis((fc_abs(unit.x) < 0.5) ? 0 : 1), unit);
    }
    return fc_unit_of(&side);
}

fc_vec3 fc_apply(const fc_mat3 *m, fc_vec3 a)
{
    return fc_vec(fc_dot(m->row[0], a), fc_dot(m->row[1], a), fc_dot(m->row[2], a));
}

fc_vec3 fc_apply_transposed(const fc_mat3 *m, fc_vec3 a)
{
    return fc_add_scaled(fc_combine(a.x, m->row[0], a.y, m->row[1]), a.z, m->row[2]);
}

double fc_norm_of(const fc_vec3 *a)
{
    return fc_sqrt(fc_dot(*a, *a));
}

bool fc_is_finite_vector(fc_vec3 a)
{
    return fc_is_finite(fc_dot(a, a));
}

double fc_distance(const fc_vec3 *a, const fc_vec3 *b)
{
    return fc_norm(fc_sub(*a, *b));
}
