/* The PowerPC 750's software square root against this machine's instruction. */
#include "check.h"
#include "math/elementary.h"
#include "ports/ppc750/square_root.h"

static void check_root(double x)
{
    for (int error = -4; error <= 4; error++) {
        CHECK(fc_root_from_estimate(x, (1.0 + error / 128.0) / sqrt(x)) == sqrt(x));
    }
}

int main(void)
{
    uint64_t random = 1u;
    for (int i = 0; i < 50000; i++) {
        random = random * 6364136223846793005u + 1442695040888963407u;
        const fc_binary64 number = {.bits = (random >> 12u) | 0x3ff0000000000000u};
        const double root = ldexp(number.real, i % 890 - 445);
        check_root(ldexp(number.real, i % 1790 - 895));
        check_root(root * root);
        check_root(root * nextafter(root, 0.0));
    }
    /* Beside a power of two, roots fall closest to halfway between two doubles. */
    for (int places = 0; places < 2000; places++) {
        check_root(1.0 + places * 0x1p-52);
        check_root(1.0 - places * 0x1p-53);
    }
    return checks_report();
}
