/* The core's elementary functions against the C library's. */
#include "check.h"
#include "math/checksum.h"
#include "math/elementary.h"

int main(void)
{
    for (int i = -400; i <= 400; i++) {
        const double x = 0.3719 * i;
        const fc_sincos turn = fc_sin_cos(x);
        CHECK_NEAR(turn.sin, sin(x), 4e-16);
        CHECK_NEAR(turn.cos, cos(x), 4e-16);
        CHECK_NEAR(fc_atan2(3.0 * turn.sin, turn.cos), atan2(3.0 * turn.sin, turn.cos), 1e-15);
        CHECK_NEAR(fc_wrap_angle(x), atan2(sin(x), cos(x)), 1e-15);
        CHECK_NEAR(fc_log(exp(x)), x, 1e-15 * (1.0 + fabs(x)));
        CHECK_NEAR(fc_expm1(x), expm1(x), 1e-15 * fabs(expm1(x)));
        CHECK_NEAR(fc_expm1(1e-9 * x), expm1(1e-9 * x), 1e-24 * fabs(x));
        CHECK_NEAR(fc_rough_power(exp(x), -0.2) / exp(-0.2 * x), 1.0, 0.01);
    }
    CHECK(fc_atan2(0.0, 0.0) == 0.0);
    CHECK_NEAR(fc_atan2(0.0, -1.0), FC_PI, 0.0);
    CHECK(!fc_is_finite(NAN) && !fc_is_finite(-INFINITY) && fc_is_finite(0.0));

    /* The standard check value of CRC-32. */
    CHECK(fc_crc32((const uint8_t *)"123456789", 9u) == 0xcbf43926u);
    return checks_report();
}
