#include "guidance/steering_law.h"

#include "guidance/powered_flight.h"

/* The controls, each in km/s: the delta-v to go; two tilts of the thrust at the middle of what is
 * left, times that delta-v; and two turns from there to the cut-off, times the same. */
#define CONTROLS 5
#define FIRST_TILT 1
#define FIRST_TURN 3

/* The weight on a turn other than the ordered one, against the miss. A turn moves only the
 * position, and ever less as the burn ends, so with no weight it would grow without limit. */
#define TURN_WEIGHT 0.1

/* As shares of the delta-v to go: the finite difference, and the largest step. */
#define NUDGE_SHARE 1e-4
#define LONGEST_STEP_SHARE 0.1
#define LEAST_NUDGE_KM_S 1e-6

/* The thrust stays within 30 degrees of the order. */
#define LEAST_COSINE 0.866

/* The rest of the burn before this step, and the axes of the controls. */
typedef struct {
    const fc_steered_burn *burn;
    double half_s;
    int32_t steps;
    fc_vec3 middle;  /* the aim after half_s */
    fc_vec3 side[2]; /* square to it: the change of aim for each km/s of tilt */
} basis;

static fc_thrust_law law_with(const basis *base, const double *controls)
{
    fc_thrust_law law = base->burn->law;
    for (int32_t i = 0; i < 2; i++) {
        const double turn_km_s = controls[FIRST_TURN + i];
        law.aim = fc_add_scaled(law.aim, controls[FIRST_TILT + i] - turn_km_s, base->side[i]);
        law.aim_rate_1_s = fc_add_scaled(law.aim_rate_1_s, turn_km_s / base->half_s, base->side[i]);
    }
    return law;
}

/* With one control nudged: the state at the goal's time, less the goal, all in km/s. */
static void find_miss(const basis *base, int32_t control, double nudge_km_s, double miss[6])
{
    double controls[CONTROLS] = {0.0};
    controls[control] = nudge_km_s;
    const fc_steered_burn *burn = base->burn;
    const fc_thrust_law law = law_with(base, controls);
    const double span_s = fc_burn_length_km_s(law.exhaust_km_s, burn->to_go_km_s + controls[0]) /
                          law.acceleration_km_s2;
    fc_state state = burn->state;
    fc_fly_powered(burn->mu_km3_s2, &law, law.start_s + span_s, base->steps, &state);
    fc_fly_unpowered(burn->mu_km3_s2, burn->goal.time_s, &state);
    fc_store(&miss[0],
             fc_scale(1.0 / burn->goal_scale_s, fc_sub(state.position_km, burn->goal.position_km)));
    fc_store(&miss[3], fc_sub(state.velocity_km_s, burn->goal.velocity_km_s));
}

static basis basis_of(const fc_steered_burn *burn)
{
    const fc_thrust_law *law = &burn->law;
    const double span_s =
        fc_burn_length_km_s(law->exhaust_km_s, burn->to_go_km_s) / law->acceleration_km_s2;
    basis base = {.burn = burn,
                  .half_s = 0.5 * span_s,
                  .steps = fc_powered_steps(burn->mu_km3_s2, &burn->state, span_s),
                  .middle = fc_add_scaled(law->aim, 0.5 * span_s, law->aim_rate_1_s)};
    const fc_vec3 along = fc_unit_of(&base.middle);
    base.side[0] = fc_scale(fc_norm_of(&base.middle) / burn->to_go_km_s,
                            fc_square_to(along, burn->state.position_km));
    base.side[1] = fc_cross(along, base.side[0]);
    return base;
}

/* Least squares, by the normal equations. False where they are singular. */
static bool solve(const basis *base, fc_vec3 ordered_rate_1_s, int32_t count, double *step)
{
    const double nudge_km_s = LEAST_NUDGE_KM_S + (NUDGE_SHARE * base->burn->to_go_km_s);
    const fc_vec3 extra_rate_1_s = fc_sub(base->burn->law.aim_rate_1_s, ordered_rate_1_s);
    double miss[6];
    double slopes[CONTROLS][6];
    double normal[FC_PACKED_LENGTH(CONTROLS)];
    find_miss(base, 0, 0.0, miss);
    for (int32_t i = 0; i < count; i++) {
        find_miss(base, i, nudge_km_s, slopes[i]);
        for (int32_t k = 0; k < 6; k++) {
            slopes[i][k] = (slopes[i][k] - miss[k]) / nudge_km_s;
        }
        for (int32_t j = 0; j <= i; j++) {
            normal[fc_packed(i, j)] = fc_inner(slopes[i], slopes[j], 6);
        }
        step[i] = -fc_inner(slopes[i], miss, 6);
        if (i >= FIRST_TURN) {
            const fc_vec3 side = base->side[i - FIRST_TURN];
            normal[fc_packed(i, i)] += TURN_WEIGHT * TURN_WEIGHT;
            step[i] -= TURN_WEIGHT * TURN_WEIGHT * base->half_s * fc_dot(extra_rate_1_s, side) /
                       fc_dot(side, side);
        }
    }
    const bool regular = fc_cholesky(normal, count);
    if (regular) {
        fc_lower_solve(normal, count, step);
        fc_lower_transposed_solve(normal, count, step);
    }
    return regular;
}

double fc_correct_steering(fc_steered_burn *burn, const fc_command *ordered, bool frozen)
{
    const basis base = basis_of(burn);
    double step[CONTROLS] = {0.0};
    if (!solve(&base, ordered->direction_rate_1_s, frozen ? 1 : CONTROLS, step)) {
        return 0.0;
    }
    const double size_km_s = fc_sqrt(fc_inner(step, step, CONTROLS));
    const double longest_km_s = LONGEST_STEP_SHARE * burn->to_go_km_s;
    fc_copy_scaled(step, longest_km_s / fc_max(size_km_s, longest_km_s), step, CONTROLS);
    const fc_thrust_law law = law_with(&base, step);
    const double middle_s = (law.start_s + base.half_s) - burn->ignition.time_s;
    const double cosine =
        fc_dot(fc_unit(fc_add_scaled(law.aim, base.half_s, law.aim_rate_1_s)),
               fc_unit(fc_add_scaled(ordered->direction, middle_s, ordered->direction_rate_1_s)));
    if (!fc_is_finite(size_km_s) || !(cosine > LEAST_COSINE)) {
        return 0.0;
    }
    const double to_go_km_s = fc_min(burn->to_go_km_s + step[0], burn->most_km_s - burn->made_km_s);
    step[0] = to_go_km_s - burn->to_go_km_s;
    burn->law = law;
    burn->to_go_km_s = to_go_km_s;
    return fc_sqrt(fc_inner(step, step, CONTROLS));
}
