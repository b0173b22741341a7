/* The flight between the two ends of a step. */
#ifndef FC_DYNAMICS_DENSE_OUTPUT_H
#define FC_DYNAMICS_DENSE_OUTPUT_H

#include "dynamics/dormand_prince.h"

/* The quintic through position, velocity and acceleration at both ends of a step. Its position
 * error goes as the sixth power of the step. */
fc_state fc_interpolate(const fc_node *from, const fc_node *to, fc_body center, double time_s);

/* The same, for one block's partials of the position along `direction`. */
void fc_interpolate_partials(const fc_node *from, const fc_node *to, int32_t block, double time_s,
                             fc_vec3 direction, double partials[6]);

#endif
