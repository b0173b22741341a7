#include "targeting/guess/long_burn.h"

/* Robbins's bound on the share lost by a burn that sweeps an angle a is a^2 / 24. A long burn
 * climbs away, so its loss levels off, at about a third: that figure is empirical. */
#define ROBBINS_DIVISOR 24.0
#define RECIPROCAL_OF_MOST_LOSS 3.0

fc_long_burn fc_lengthen(const fc_task *task, const fc_burn_request *request, const fc_state *at,
                         double size_km_s, double *mass_kg)
{
    if (!request->finite) {
        return (fc_long_burn){1.0, 0.0};
    }
    const fc_engine *engine = &request->engine;
    const double half = 0.5 * size_km_s / fc_exhaust_speed(engine->isp_s);
    const double duration_s = 1e3 * size_km_s * *mass_kg / (engine->thrust_n * (1.0 + half));
    const double r2 = fc_dot(at->position_km, at->position_km);
    const double swept2 =
        task->table->mu_km3_s2[at->center] * duration_s * duration_s / (r2 * fc_sqrt(r2));
    const double growth = 1.0 + (swept2 / (ROBBINS_DIVISOR + (RECIPROCAL_OF_MOST_LOSS * swept2)));
    *mass_kg /= 1.0 + (2.0 * half * (1.0 + half));
    return (fc_long_burn){growth, growth * duration_s};
}
