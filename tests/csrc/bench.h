/* A true vehicle in the toy world, flown by guidance through its public calls. It knows nothing of
 * guidance's insides, and every decision is held to the rules that no fault excuses. */
#ifndef TESTS_BENCH_H
#define TESTS_BENCH_H

#include <string.h>

#include "check.h"
#include "flightcode/guidance.h"
#include "math/vector.h"
#include "toy_world.h"

#define MAIN 0
#define AUXILIARY 1
#define MASS_KG 20000.0
#define TANKS_KG 9000.0
#define MOON_KM 1737.4
#define ENTRY_KM 121.92
#define ENTRY_ANGLE (-6.5 * FC_DEGREE)
#define AZIMUTH (40.0 * FC_DEGREE)
#define LONGITUDE (100.0 * FC_DEGREE)
#define TABLE_DAYS 9u
#define NEVER 1e30
#define ANY_BURN (-1)
#define NO_BURN (-2)

#define MOST_FIRINGS 24
#define MOST_DECISIONS 1500
#define MOST_STEPS 100000

typedef struct {
    int32_t id, engine;
    double start_s, end_s, dv_km_s;
    uint32_t notes;
} firing;

typedef struct {
    fc_state state;
    fc_stop_reason fate;
    double mass_kg, propellant_kg;
    double sensed_km_s, lit_s; /* of the burn last ordered, until they are reported */

    /* Faults. */
    uint32_t lost_engines;
    double thrust_loss[FC_MAX_ENGINES]; /* as a share */
    bool ungauged;
    double blind_until_s;
    fc_vec3 bias_km, bias_km_s;

    /* What has happened so far. */
    double lowest_km, spent_km_s;
    double longest_wait_s;
    uint32_t notes;
    int firing_count;
    firing firings[MOST_FIRINGS];
} vehicle;

static stored_table stored_sky;
static fc_table table, true_table;
static fc_workspace workspace;
static fc_guidance guidance;
static fc_mission mission;
static fc_decision decision;
static fc_plan plan;
static vehicle ship;

static inline fc_range exactly(double value)
{
    return (fc_range){true, value, value};
}

static inline bool noted(uint32_t flags)
{
    return (decision.notes & flags) == flags;
}

static inline double now_s(void)
{
    return ship.state.time_s;
}

/* Missions. */

static inline void load_table(void)
{
    CHECK(fc_table_load(&table, stored_sky.bytes, stored_sky.size) == FC_OK);
}

/* One burn of the main engine from the toy problem's low orbit. */
static inline void set_mission(void)
{
    if (stored_sky.size == 0u) {
        make_toy_table(&stored_sky, TABLE_DAYS);
        load_table();
        true_table = table;
    }
    mission = (fc_mission){.problem = toy_problem(),
                           .engine_count = 2,
                           .engines = {{30000.0, 320.0, 1.0}, {4000.0, 300.0, 1.0}},
                           .rules = fc_default_guidance_rules()};
    mission.problem.mass_kg = MASS_KG;
    mission.problem.limits.propellant_kg = (fc_optional){true, TANKS_KG};
}

/* Three burns, to an azimuth that lies well out of the orbit's plane. */
static inline void set_three_burn_mission(void)
{
    set_mission();
    mission.problem.burn_count = 3;
    mission.problem.limits.latest_entry_s.value = 140.0 * FC_HOUR;
    mission.problem.entry.target[FC_ENTRY_AZIMUTH] = exactly(AZIMUTH);
    mission.problem.entry.target[FC_ENTRY_LONGITUDE] = exactly(LONGITUDE);
}

static inline void make_impulsive(void)
{
    mission.engine_count = 0;
    mission.problem.limits.propellant_kg.set = false;
    for (int i = 0; i < FC_MAX_BURNS; i++) {
        mission.burn_engines[i] = FC_IMPULSE;
    }
}

static inline void add_tcm(fc_tcm_anchor anchor, int32_t burn, double offset_h)
{
    mission.tcms[mission.tcm_count] = (fc_tcm){anchor, burn, offset_h * FC_HOUR, AUXILIARY};
    mission.tcm_count++;
}

/* In the plane of the toy problem's orbit. */
static inline fc_state lunar_state(double altitude_km, double up_km_s, double along_km_s)
{
    return (fc_state){0.0,
                      FC_MOON,
                      {-(MOON_KM + altitude_km), 0.0, 0.0},
                      {-up_km_s, 0.96 * along_km_s, 0.28 * along_km_s}};
}

/* At one apsis of the ellipse between two altitudes. */
static inline fc_state at_apsis(double altitude_km, double opposite_km)
{
    const double here_km = MOON_KM + altitude_km, there_km = MOON_KM + opposite_km;
    return lunar_state(altitude_km, 0.0,
                       sqrt(2.0 * TOY_MOON_MU * there_km / (here_km * (here_km + there_km))));
}

static inline fc_status start_with(const fc_plan *stored)
{
    ship = (vehicle){.state = mission.problem.state,
                     .mass_kg = MASS_KG,
                     .propellant_kg = TANKS_KG,
                     .blind_until_s = -NEVER,
                     .lowest_km = NEVER};
    return fc_guidance_start(&guidance, &workspace, &table, &mission, stored);
}

/* The vehicle. */

static inline void move(double until_s, fc_thrust thrust)
{
    const fc_propagation how = {.method = FC_NYSTROM_86,
                                .tolerance = 1e-11,
                                .thrust = thrust,
                                .stop_altitude_km = {true, ENTRY_KM},
                                .stop_at_lunar_surface = true};
    fc_propagation_result flown;
    until_s = fmin(until_s, true_table.end_s);
    if ((ship.fate == FC_REACHED_END_TIME) && (until_s > now_s())) {
        CHECK(fc_propagate(&true_table, &how, &ship.state, until_s, &flown) == FC_OK);
        ship.state = flown.end;
        ship.fate = flown.reason;
        if (flown.lowest_lunar_altitude_km.set) {
            ship.lowest_km = fmin(ship.lowest_km, flown.lowest_lunar_altitude_km.value);
        }
    }
}

static inline void coast_to(double time_s)
{
    move(time_s, (fc_thrust){0});
}

static inline void leak_to(double propellant_kg)
{
    ship.mass_kg -= ship.propellant_kg - propellant_kg;
    ship.propellant_kg = propellant_kg;
}

/* A sudden push: along the velocity, square to it in the plane of the orbit, and out of that. */
static inline void vent(double along_km_s, double across_km_s, double normal_km_s)
{
    fc_vec3 *velocity = &ship.state.velocity_km_s;
    const fc_vec3 along = fc_unit(*velocity);
    const fc_vec3 normal = fc_unit(fc_cross(ship.state.position_km, along));
    *velocity = fc_add(fc_add_scaled(*velocity, along_km_s, along),
                       fc_combine(across_km_s, fc_cross(along, normal), normal_km_s, normal));
}

/* Thrusts until this share of the command is sensed in all, or the tanks are dry. */
static inline void thrust_to(const fc_command *command, double share)
{
    double dv_km_s = (share * command->dv_km_s) - ship.sensed_km_s;
    coast_to(command->ignition_s);
    if (command->engine == FC_IMPULSE) {
        ship.state.velocity_km_s =
            fc_add_scaled(ship.state.velocity_km_s, dv_km_s, command->direction);
    } else {
        const fc_engine *engine = &mission.engines[command->engine];
        const double exhaust_km_s = engine->isp_s * 9.80665e-3;
        const double thrust_n =
            (1.0 - ship.thrust_loss[command->engine]) * command->throttle * engine->thrust_n;
        const double used_kg =
            fmin(-ship.mass_kg * expm1(-dv_km_s / exhaust_km_s), ship.propellant_kg);
        const double span_s = 1e3 * exhaust_km_s * used_kg / thrust_n;
        const fc_vec3 rate = command->direction_rate_1_s;
        move(now_s() + span_s,
             (fc_thrust){thrust_n, engine->isp_s, ship.mass_kg,
                         fc_add_scaled(command->direction, ship.lit_s, rate), rate});
        dv_km_s = exhaust_km_s * log(ship.mass_kg / (ship.mass_kg - used_kg));
        ship.lit_s += span_s;
        ship.mass_kg -= used_kg;
        ship.propellant_kg -= used_kg;
    }
    ship.sensed_km_s += dv_km_s;
    ship.spent_km_s += dv_km_s;
}

/* Flies the burn that is ordered, and cuts off at this share of it. */
static inline void burn(double share)
{
    const fc_command *command = &decision.command;
    CHECK((decision.action == FC_FIRE) && (ship.firing_count < MOST_FIRINGS));
    thrust_to(command, share);
    ship.firings[ship.firing_count % MOST_FIRINGS] =
        (firing){command->id, command->engine,  now_s() - ship.lit_s,
                 now_s(),     ship.sensed_km_s, decision.notes};
    ship.firing_count++;
}

static inline fc_report true_report(void)
{
    fc_report report = {.navigation = ship.state,
                        .mass_kg = ship.mass_kg,
                        .propellant_kg = ship.ungauged ? 0.0 : ship.propellant_kg,
                        .lost_engines = ship.lost_engines,
                        .sensed_dv_km_s = ship.sensed_km_s,
                        .burn_duration_s = ship.lit_s};
    report.navigation.position_km = fc_add(ship.state.position_km, ship.bias_km);
    report.navigation.velocity_km_s = fc_add(ship.state.velocity_km_s, ship.bias_km_s);
    if (now_s() < ship.blind_until_s) {
        report.navigation.position_km.x = NAN;
    }
    return report;
}

/* The exchange with guidance. */

static inline void send_report(void)
{
    const fc_report report = true_report();
    CHECK(fc_guidance_report(&guidance, &report) == FC_OK);
    ship.sensed_km_s = 0.0;
    ship.lit_s = 0.0;
}

static inline void finish_decision(void)
{
    bool done = false;
    CHECK((fc_guidance_run(&guidance, MOST_STEPS, &done) == FC_OK) && done);
    CHECK(fc_guidance_decision(&guidance, &decision) == FC_OK);
    CHECK(fc_guidance_plan(&guidance, &plan) == FC_OK);
    ship.notes |= decision.notes;
    CHECK(decision.entry_s.set == (plan.outcome != FC_NO_PLAN_YET));
    if (decision.action == FC_COAST) {
        CHECK(decision.wake_s > now_s());
        ship.longest_wait_s = fmax(ship.longest_wait_s, decision.wake_s - now_s());
    }
    if (decision.action == FC_FIRE) {
        const fc_command *command = &decision.command;
        const double lighting_s = (decision.steps == 0) ? 2.0 : 1e-6; /* for an order repeated */
        CHECK((ship.lit_s > 0.0) || (command->ignition_s > (now_s() - lighting_s)));
        CHECK((command->dv_km_s > 0.0) && (fabs(fc_norm(command->direction) - 1.0) < 1e-5));
        CHECK((command->engine == FC_IMPULSE) ||
              ((command->timeout_s > command->duration_s) &&
               ((ship.lost_engines & (1u << command->engine)) == 0u)));
    }
#ifdef BENCH_TRACE
    printf("%9.4f h action %d notes %5x given up %2x steps %4d solves %d low %.4g entry %.4g h",
           now_s() / FC_HOUR, decision.action, decision.notes, decision.given_up, decision.steps,
           decision.solve_count, decision.lowest_altitude_km.value,
           decision.entry_s.value / FC_HOUR);
    printf(" burn %d on %d at %.4f h, %.5f km/s\n", decision.command.id, decision.command.engine,
           decision.command.ignition_s / FC_HOUR, decision.command.dv_km_s);
#endif
}

static inline void decide(void)
{
    send_report();
    finish_decision();
}

static inline void start(void)
{
    CHECK(start_with(NULL) == FC_OK);
    decide();
}

static inline void wake(void)
{
    CHECK(decision.action == FC_COAST);
    coast_to(decision.wake_s);
    decide();
}

/* Obeys until the burn with this id is ordered, or orders end, or the coast comes to this time. The
 * vehicle has not yet reported from there. */
static inline void obey(int32_t id, double until_s)
{
    for (int i = 0; i < MOST_DECISIONS; i++) {
        if (decision.action == FC_COAST) {
            coast_to(fmin(decision.wake_s, until_s));
        } else if ((decision.action == FC_FIRE) && (id != ANY_BURN) &&
                   (decision.command.id != id) && (ship.firing_count < MOST_FIRINGS)) {
            burn(1.0);
        } else {
            return;
        }
        if ((ship.fate != FC_REACHED_END_TIME) ||
            ((decision.action == FC_COAST) && (now_s() >= until_s))) {
            return;
        }
        decide();
    }
    const bool orders_end = false;
    CHECK(orders_end);
}

static inline void reach_burn(int32_t id)
{
    obey(id, NEVER);
    CHECK(decision.action == FC_FIRE);
}

/* Flies every burn up to this one, and this one, and decides on what came of it. */
static inline void fly_through(int32_t id, double share)
{
    reach_burn(id);
    burn(share);
    decide();
}

static inline void fly_until(double time_s)
{
    obey(NO_BURN, time_s);
}

/* NaN where the vehicle has not entered. */
static inline double entered_at(fc_entry_quantity quantity)
{
    fc_entry_values entry;
    return ((ship.fate == FC_REACHED_ENTRY) &&
            (fc_measure_entry(&true_table, &ship.state, false, &entry) == FC_OK))
               ? entry.value[quantity]
               : NAN;
}

static inline bool coasts_into_corridor(void)
{
    coast_to(NEVER);
    return fabs(entered_at(FC_ENTRY_FLIGHT_PATH_ANGLE) - ENTRY_ANGLE) < (0.1 * FC_DEGREE);
}

static inline bool comes_home(void)
{
    fly_until(NEVER);
    return coasts_into_corridor();
}

static inline bool entered_at_site(void)
{
    return (fabs(entered_at(FC_ENTRY_AZIMUTH) - AZIMUTH) < (0.5 * FC_DEGREE)) &&
           (fabs(entered_at(FC_ENTRY_LONGITUDE) - LONGITUDE) < (0.5 * FC_DEGREE));
}

static inline const firing *last_firing(void)
{
    return &ship.firings[(ship.firing_count + MOST_FIRINGS - 1) % MOST_FIRINGS];
}

/* A moment to which tests go back, so that the flight up to it is paid for once. It must lie
 * between decisions, when the workspace holds nothing. */
typedef struct {
    fc_guidance guidance;
    fc_mission mission;
    fc_decision decision;
    vehicle ship;
} moment;

static inline void mark(moment *marked)
{
    marked->guidance = guidance;
    marked->mission = mission;
    marked->decision = decision;
    marked->ship = ship;
}

static inline void go_back_to(const moment *marked)
{
    guidance = marked->guidance;
    mission = marked->mission;
    decision = marked->decision;
    ship = marked->ship;
    CHECK(fc_guidance_plan(&guidance, &plan) == FC_OK);
}

#ifdef BENCH_TRACE
#define RUN(test) (printf("== %s\n", #test), test())
#else
#define RUN(test) test()
#endif

#endif
