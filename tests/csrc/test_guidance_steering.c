/* Burns steered in closed loop, on a vehicle whose thrust is not what guidance thinks. */
#include "guidance/pilot.h"

#include "bench.h"

#define ONE_DEGREE_OFF ((fc_vec3){0.0, 0.6 * FC_DEGREE, 0.8 * FC_DEGREE})

static moment first_ignition, last_ignition;
static fc_steering steering;
static fc_sensed_dv sensed;
static int changes;
static double first_note_s;

static void reach_ignitions(void)
{
    set_three_burn_mission();
    mission.rules.navigation_km = 0.5;
    mission.rules.navigation_km_s = 1e-5;
    add_tcm(FC_FROM_LAST_BURN, 0, 6.0);
    add_tcm(FC_FROM_ENTRY, 0, -5.0);
    start();
    reach_burn(0);
    mark(&first_ignition);
    reach_burn(2);
    mark(&last_ignition);
}

static fc_status cycle(void)
{
    sensed.time_s = now_s();
    return fc_guidance_steer(&guidance, &sensed, &steering);
}

static void ignite(void)
{
    coast_to(decision.command.ignition_s);
    sensed = (fc_sensed_dv){0};
    changes = 0;
    first_note_s = NEVER;
    CHECK(cycle() == FC_OK);
}

/* Flies on until the cut-off or this long after ignition, with the thrust turned from its aim. */
static void steer_until(double lit_s, fc_vec3 turn_rad)
{
    const fc_engine *engine = &mission.engines[decision.command.engine];
    const double exhaust_km_s = engine->isp_s * 9.80665e-3;
    const double thrust_n = (1.0 - ship.thrust_loss[decision.command.engine]) * engine->thrust_n;
    const double flow_kg_s = 1e-3 * thrust_n / exhaust_km_s;
    lit_s = fmin(lit_s, decision.command.timeout_s);
    while (!steering.stop && (steering.dv_to_go_km_s > 1e-9) && (ship.lit_s < lit_s)) {
        const double needed_kg = -ship.mass_kg * expm1(-steering.dv_to_go_km_s / exhaust_km_s);
        const double span_s = (needed_kg < flow_kg_s) ? (needed_kg / flow_kg_s) : 1.0;
        const double dv_km_s = -exhaust_km_s * log(1.0 - (flow_kg_s * span_s / ship.mass_kg));
        const fc_vec3 aim =
            fc_add_scaled(steering.direction, 0.5 * span_s, steering.direction_rate_1_s);
        const fc_vec3 along = fc_unit(fc_add(aim, fc_cross(turn_rad, aim)));
        move(now_s() + span_s,
             (fc_thrust){thrust_n, engine->isp_s, ship.mass_kg, along, {0, 0, 0}});
        leak_to(ship.propellant_kg - (flow_kg_s * span_s));
        ship.lit_s += span_s;
        ship.sensed_km_s += dv_km_s;
        sensed.dv_km_s = fc_add_scaled(sensed.dv_km_s, dv_km_s, along);
        CHECK(cycle() == FC_OK);
        changes += steering.changed;
        first_note_s = fmin(first_note_s, (steering.notes != 0u) ? ship.lit_s : NEVER);
    }
}

/* How far the velocity is, three hours on, from where the burn as ordered would have left it. */
static double miss_after_steering_km_s(const moment *from, double thrust_loss, fc_vec3 turn_rad)
{
    go_back_to(from);
    const double later_s = decision.command.ignition_s + (3.0 * FC_HOUR);
    burn(1.0);
    coast_to(later_s);
    const fc_vec3 wanted_km_s = ship.state.velocity_km_s;
    go_back_to(from);
    ship.thrust_loss[MAIN] = thrust_loss;
    ignite();
    steer_until(NEVER, turn_rad);
    const vehicle at_cutoff = ship;
    coast_to(later_s);
    const double miss_km_s = fc_norm(fc_sub(ship.state.velocity_km_s, wanted_km_s));
    ship = at_cutoff;
    return miss_km_s;
}

static void leaves_a_perfect_burn_alone(void)
{
    CHECK_NEAR(miss_after_steering_km_s(&first_ignition, 0.0, fc_zero()), 0.0, 1e-5);
    CHECK_NEAR(ship.sensed_km_s, decision.command.dv_km_s, 1e-6);
    CHECK_NEAR(ship.lit_s, decision.command.duration_s, 1e-3);
    CHECK((changes <= 2) && (steering.notes == 0u) && !steering.stop);
}

static void takes_out_a_misalignment(void)
{
    /* Flown blind, one degree of these burns is several metres a second. */
    CHECK_NEAR(miss_after_steering_km_s(&first_ignition, 0.01, ONE_DEGREE_OFF), 0.0, 2e-4);
    CHECK_NEAR(miss_after_steering_km_s(&last_ignition, -0.01, ONE_DEGREE_OFF), 0.0, 2e-4);
    CHECK_NEAR(steering.thrust_share, 1.01, 1e-4);
    CHECK((changes < 30) && (steering.notes == 0u));
    decide();
    CHECK(!noted(FC_SAW_SHORT_BURN) && comes_home() && entered_at_site());
}

static void finishes_on_a_weak_engine(void)
{
    (void)miss_after_steering_km_s(&last_ignition, 0.25, ONE_DEGREE_OFF);
    CHECK((steering.notes == FC_SAW_LOW_THRUST) && !steering.stop && (first_note_s <= 3.0));
    CHECK_NEAR(steering.thrust_share, 0.75, 1e-4);
    CHECK(ship.sensed_km_s <= (1.05 * decision.command.dv_km_s));
    decide();
    CHECK(noted(FC_SAW_LOW_THRUST) && !noted(FC_SAW_SHORT_BURN) && comes_home());
}

static void hands_over_to_a_stronger_engine(void)
{
    go_back_to(&last_ignition);
    ignite();
    steer_until(20.0, fc_zero());
    ship.thrust_loss[MAIN] = 0.95;
    steer_until(NEVER, fc_zero());
    CHECK(steering.stop && (steering.notes == FC_SAW_LOW_THRUST) && (ship.lit_s <= 22.0));
    decide();
    reach_burn(ANY_BURN);
    CHECK((decision.command.engine == AUXILIARY) && comes_home());
}

static void burns_on_where_no_engine_is_stronger(void)
{
    go_back_to(&last_ignition);
    ship.thrust_loss[MAIN] = 0.6;
    ignite();
    steer_until(NEVER, fc_zero());
    CHECK(!steering.stop && (ship.lit_s >= decision.command.timeout_s));
    decide();
    CHECK(noted(FC_SAW_LOW_THRUST | FC_SAW_SHORT_BURN) && comes_home());
}

static void sees_a_loss_that_the_vehicle_does_not_report(void)
{
    go_back_to(&last_ignition);
    ignite();
    steer_until(20.0, fc_zero());
    ship.thrust_loss[MAIN] = 1.0;
    steer_until(NEVER, fc_zero());
    CHECK(steering.stop && (steering.notes == FC_SAW_ENGINE_LOST) && (ship.lit_s <= 21.0));
    decide();
    reach_burn(ANY_BURN);
    CHECK((decision.command.engine == AUXILIARY) && comes_home());
}

/* At its mean thrust and as ordered, this burn would end kilometres from where it does. */
static void predicts_from_the_burn_as_it_was_sensed(void)
{
    go_back_to(&first_ignition);
    ignite();
    steer_until(100.0, ONE_DEGREE_OFF);
    ship.thrust_loss[MAIN] = 0.3;
    steer_until(NEVER, ONE_DEGREE_OFF);
    ship.blind_until_s = NEVER;
    decide();
    const fc_state *believed = fc_best_state((const fc_pilot *)(const void *)&guidance);
    CHECK(noted(FC_REFUSED_NAVIGATION) && (believed->time_s == now_s()));
    CHECK_NEAR(fc_norm(fc_sub(believed->velocity_km_s, ship.state.velocity_km_s)), 0.0, 2e-6);
    CHECK_NEAR(fc_norm(fc_sub(believed->position_km, ship.state.position_km)), 0.0, 2e-3);
}

static void goes_on_through_a_report(void)
{
    go_back_to(&last_ignition);
    ignite();
    steer_until(20.0, ONE_DEGREE_OFF);
    fc_report report = true_report();
    report.burning = true;
    CHECK(fc_guidance_report(&guidance, &report) == FC_OK);
    steer_until(NEVER, ONE_DEGREE_OFF);
    decide();
    CHECK(!noted(FC_SAW_SHORT_BURN) && comes_home());
}

static void keeps_a_vehicle_that_ignores_it_within_bounds(void)
{
    go_back_to(&last_ignition);
    const fc_command *command = &decision.command;
    const fc_vec3 side = fc_square_to(command->direction, fc_axis(2));
    const double dv_km_s = command->dv_km_s / command->duration_s;
    ignite();
    for (int i = 0; i < (int)command->timeout_s; i++) {
        coast_to(now_s() + 1.0);
        sensed.dv_km_s = fc_add_scaled(sensed.dv_km_s, dv_km_s, side);
        CHECK((cycle() == FC_OK) && (fc_dot(steering.direction, command->direction) > 0.5));
        CHECK((steering.dv_to_go_km_s == 0.0) ||
              ((fc_norm(sensed.dv_km_s) + steering.dv_to_go_km_s) < (1.0501 * command->dv_km_s)));
    }
    CHECK(steering.dv_to_go_km_s == 0.0);
}

static void refuses_bad_calls(void)
{
    static fc_guidance unstarted;
    go_back_to(&last_ignition);
    coast_to(decision.command.ignition_s);
    sensed = (fc_sensed_dv){now_s(), {1e-3, 0.0, 0.0}};
    CHECK(fc_guidance_steer(NULL, &sensed, &steering) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_steer(&guidance, NULL, &steering) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_steer(&guidance, &sensed, NULL) == FC_NULL_ARGUMENT);
    CHECK(fc_guidance_steer(&unstarted, &sensed, &steering) == FC_NOT_BEGUN);
    CHECK(cycle() == FC_NOT_BEGUN); /* there was no call at ignition */
    sensed.dv_km_s = fc_zero();
    table.mu_km3_s2[FC_MOON] += 1.0;
    CHECK(cycle() == FC_BAD_TABLE);
    load_table();
    ignite();
    steer_until(10.0, fc_zero());
    const fc_sensed_dv bad[] = {{now_s() - 1.0, sensed.dv_km_s},
                                {NAN, sensed.dv_km_s},
                                {now_s() + 1.0, {NAN, 0.0, 0.0}},
                                {now_s() + 1.0, {100.0, 0.0, 0.0}}};
    for (int i = 0; i < 4; i++) {
        CHECK(fc_guidance_steer(&guidance, &bad[i], &steering) ==
              ((i < 2) ? FC_OUTSIDE_TABLE : FC_BAD_VEHICLE));
    }
    CHECK((cycle() == FC_OK) && !steering.changed);
    ((uint8_t *)&guidance)[100] ^= 1u;
    CHECK(cycle() == FC_BAD_MEMORY);
    ((uint8_t *)&guidance)[100] ^= 1u;
    steer_until(NEVER, fc_zero());
    decide();
    CHECK(cycle() == FC_NOT_BEGUN); /* the burn is over */
    CHECK(comes_home());
}

int main(void)
{
    RUN(reach_ignitions);
    RUN(leaves_a_perfect_burn_alone);
    RUN(takes_out_a_misalignment);
    RUN(finishes_on_a_weak_engine);
    RUN(hands_over_to_a_stronger_engine);
    RUN(burns_on_where_no_engine_is_stronger);
    RUN(sees_a_loss_that_the_vehicle_does_not_report);
    RUN(predicts_from_the_burn_as_it_was_sensed);
    RUN(goes_on_through_a_report);
    RUN(keeps_a_vehicle_that_ignores_it_within_bounds);
    RUN(refuses_bad_calls);
    return checks_report();
}
