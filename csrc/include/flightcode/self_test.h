/* A power-on test of the arithmetic, for what the compiler cannot refuse. */
#ifndef FLIGHTCODE_SELF_TEST_H
#define FLIGHTCODE_SELF_TEST_H

#include "flightcode/types.h"

#ifdef __cplusplus
extern "C" {
#endif

#define FC_WRONG_ROUNDING 1u     /* not to nearest with ties to even, or not to 53 bits */
#define FC_FLUSHED_SUBNORMALS 2u /* as results or as operands */
#define FC_FUSED_MULTIPLY_ADD 4u
#define FC_WRONG_SQRT 8u   /* not correctly rounded */
#define FC_UNSAFE_MATH 16u /* the compiler regrouped a sum, or assumed that there is no NaN */

/* Call it in the task that will run the core: each task has its own floating-point modes. It makes
 * subnormals and a NaN on purpose, as the core may, so it traps where the core would.
 *
 * Returns zero where the arithmetic is sound, and otherwise the flags above. One fault may raise
 * the flags of others too.
 */
uint32_t fc_self_test(void);

#ifdef __cplusplus
}
#endif

#endif
