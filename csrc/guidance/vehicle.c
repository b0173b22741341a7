#include "guidance/vehicle.h"

/* No plan counts on the last of the tanks: the mass and the specific impulse are known no better.
 */
#define USABLE_SHARE 0.99

/* Propellant that goes unexplained by these shares of the mass and of a burn's use is leaking. */
#define LEAK_SHARE_OF_MASS 2e-4
#define LEAK_SHARE_OF_BURN 0.03

/* An engine with less than this share of its thrust keeps its TCMs only if it makes a usual one in
 * good time. */
#define AILING_SHARE 0.5
#define USUAL_TCM_KM_S 2e-3
#define LONGEST_TCM_S 120.0

static uint32_t all_engines(const fc_pilot *pilot)
{
    return fc_bit(pilot->mission.engine_count) - 1u;
}

/* An engine that would not light is as good as lost, so long as there is another. */
bool fc_engine_works(const fc_pilot *pilot, int32_t engine)
{
    const fc_vehicle *vehicle = &pilot->vehicle;
    const uint32_t doubtful = vehicle->lost_engines | vehicle->unlit_engines;
    const uint32_t out = (doubtful == all_engines(pilot)) ? vehicle->lost_engines : doubtful;
    return (engine == FC_IMPULSE) || ((engine >= 0) && ((out & fc_bit(engine)) == 0u));
}

fc_engine fc_engine_now(const fc_pilot *pilot, int32_t engine)
{
    fc_engine now = pilot->mission.engines[engine];
    now.thrust_n *= pilot->vehicle.thrust_share[engine];
    return now;
}

int32_t fc_working_engine(const fc_pilot *pilot, bool strongest)
{
    int32_t best = (pilot->mission.engine_count == 0) ? FC_IMPULSE : FC_NO_ENGINE;
    double best_n = 0.0;
    for (int32_t i = 0; i < pilot->mission.engine_count; i++) {
        const double thrust_n = fc_engine_now(pilot, i).thrust_n;
        if (fc_engine_works(pilot, i) && ((best < 0) || ((thrust_n > best_n) == strongest))) {
            best = i;
            best_n = thrust_n;
        }
    }
    return best;
}

int32_t fc_tcm_engine(const fc_pilot *pilot, int32_t tcm)
{
    const int32_t engine = pilot->mission.tcms[tcm].engine;
    if (!fc_engine_works(pilot, engine)) {
        return fc_engine_for(pilot, USUAL_TCM_KM_S, LONGEST_TCM_S);
    }
    const bool ailing =
        (engine != FC_IMPULSE) && (pilot->vehicle.thrust_share[engine] < AILING_SHARE);
    return ailing ? fc_engine_for(pilot, USUAL_TCM_KM_S, LONGEST_TCM_S) : engine;
}

int32_t fc_engine_for(const fc_pilot *pilot, double dv_km_s, double within_s)
{
    const int32_t weakest = fc_working_engine(pilot, false);
    const bool will_do = (weakest < 0) || ((1e3 * dv_km_s * pilot->vehicle.mass_kg) <
                                           (within_s * fc_engine_now(pilot, weakest).thrust_n));
    return will_do ? weakest : fc_working_engine(pilot, true);
}

double fc_propellant_for(const fc_pilot *pilot, int32_t engine, double mass_kg, double dv_km_s)
{
    return (engine < 0)
               ? 0.0
               : (-mass_kg *
                  fc_expm1(-dv_km_s / fc_exhaust_speed(pilot->mission.engines[engine].isp_s)));
}

fc_optional fc_usable_propellant_kg(const fc_pilot *pilot)
{
    const fc_vehicle *vehicle = &pilot->vehicle;
    const fc_problem *problem = &pilot->mission.problem;
    fc_optional left_kg = {true, vehicle->propellant_kg};
    if (!vehicle->gauged) {
        left_kg = problem->limits.propellant_kg;
        left_kg.value -= fc_max(problem->mass_kg - vehicle->mass_kg, 0.0);
    }
    left_kg.value = USABLE_SHARE * fc_max(left_kg.value, 0.0);
    return left_kg;
}

double fc_dv_left_km_s(const fc_pilot *pilot, int32_t engine)
{
    const fc_optional usable_kg = fc_usable_propellant_kg(pilot);
    if ((engine < 0) || !usable_kg.set || !(usable_kg.value < pilot->vehicle.mass_kg)) {
        return (engine == FC_NO_ENGINE) ? 0.0 : FC_HUGE;
    }
    return -fc_exhaust_speed(pilot->mission.engines[engine].isp_s) *
           fc_log(1.0 - (usable_kg.value / pilot->vehicle.mass_kg));
}

double fc_reserve_kg(const fc_pilot *pilot)
{
    const double dry_kg = pilot->vehicle.mass_kg - fc_usable_propellant_kg(pilot).value;
    return fc_propellant_for(pilot, fc_working_engine(pilot, false), fc_max(dry_kg, 0.0),
                             pilot->mission.rules.dv_margin_km_s);
}

bool fc_note_vehicle(fc_pilot *pilot, const fc_report *report, double burnt_kg)
{
    fc_vehicle *vehicle = &pilot->vehicle;
    const uint32_t newly_lost = report->lost_engines & all_engines(pilot) & ~vehicle->lost_engines;
    if (newly_lost != 0u) {
        pilot->decision.notes |= FC_SAW_ENGINE_LOST;
    }
    vehicle->lost_engines |= newly_lost;
    vehicle->clock_s = report->navigation.time_s;
    if (pilot->mission.engine_count > 0) {
        const double missing_kg = vehicle->propellant_kg - report->propellant_kg - burnt_kg;
        vehicle->leaking =
            missing_kg > ((LEAK_SHARE_OF_MASS * report->mass_kg) + (LEAK_SHARE_OF_BURN * burnt_kg));
        vehicle->mass_kg = report->mass_kg;
        vehicle->propellant_kg = report->propellant_kg;
        vehicle->gauged = vehicle->gauged || (report->propellant_kg > 0.0);
    }
    return newly_lost != 0u;
}
