/* One step of an embedded Dormand-Prince pair.
 *
 * The state is stepped first and alone. The partial derivatives follow through the gravity
 * gradients that it leaves, so a rejected step spends nothing on them.
 */
#ifndef FC_DYNAMICS_DORMAND_PRINCE_H
#define FC_DYNAMICS_DORMAND_PRINCE_H

#include "dynamics/forces.h"
#include "flightcode/propagate.h"

#define FC_MAX_STAGES 9

/* Partials come in blocks of six columns. A block's element (axis, column) is at 6 axis + column.
 */
#define FC_BLOCK_SIZE 18
#define FC_BY_STATE 0  /* start position and velocity */
#define FC_BY_AIM 1    /* the thrust law's aim and its rate */
#define FC_BY_THRUST 2 /* the logarithm of its acceleration; five columns are idle */
#define FC_BLOCKS 3

typedef struct {
    double position[FC_BLOCK_SIZE];
    double velocity[FC_BLOCK_SIZE];
    double acceleration[FC_BLOCK_SIZE];
} fc_block;

/* The flight at one end of a step. */
typedef struct {
    double time_s;
    fc_vec3 position_km, velocity_km_s, acceleration_km_s2;
    fc_block partials[FC_BLOCKS];
} fc_node;

/* What a step of the state leaves for the step of the partials. */
typedef struct {
    fc_gradient gradient[FC_MAX_STAGES];
    fc_thrust_now thrust[FC_MAX_STAGES];
} fc_stages;

typedef struct {
    fc_forces forces;
    fc_method method;
    int32_t blocks; /* 0 for the state alone, 1 on a coast, FC_BLOCKS under thrust */
    int32_t work;   /* a running count of instructions, roughly */
} fc_stepper;

/* Fills in a node's accelerations from its positions. */
void fc_prime_node(fc_stepper *stepper, fc_node *node);

/* Steps the state to `time_s`. Returns the square of the estimated relative error. */
double fc_step_state(fc_stepper *stepper, const fc_node *from, double time_s, fc_node *to,
                     fc_stages *stages);

void fc_step_partials(fc_stepper *stepper, const fc_node *from, fc_node *to,
                      const fc_stages *stages);

/* The power of the step in a method's error estimate. */
double fc_error_order(fc_method method);

#endif
