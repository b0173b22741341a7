#include "guidance/vehicle.h"

/* A shortfall within these is an execution error, which later burns take out. */
#define SHORT_KM_S 1e-3
#define SHORT_SHARE 0.01

/* A smaller burn is mostly start-up and tail-off, and says little of the thrust. */
#define LEAST_MEASURING_KM_S 5e-3
#define LOW_THRUST_SHARE 0.9
#define MOST_MISFIRES 2

static bool works(const fc_pilot *pilot, int32_t engine)
{
    return (engine == FC_IMPULSE) || ((pilot->lost_engines & fc_bit(engine)) == 0u);
}

static double thrust_of(const fc_pilot *pilot, int32_t engine)
{
    return pilot->mission.engines[engine].thrust_n * pilot->thrust_share[engine];
}

int32_t fc_working_engine(const fc_pilot *pilot, bool strongest)
{
    int32_t best = (pilot->mission.engine_count == 0) ? FC_IMPULSE : FC_NO_ENGINE;
    for (int32_t i = 0; i < pilot->mission.engine_count; i++) {
        if (works(pilot, i) &&
            ((best < 0) || ((thrust_of(pilot, i) > thrust_of(pilot, best)) == strongest))) {
            best = i;
        }
    }
    return best;
}

int32_t fc_tcm_engine(const fc_pilot *pilot, int32_t tcm)
{
    const int32_t engine = pilot->mission.tcms[tcm].engine;
    return works(pilot, engine) ? engine : fc_working_engine(pilot, false);
}

fc_burn_request fc_request_for(const fc_pilot *pilot, const fc_pending_burn *burn)
{
    fc_burn_request request = {
        .id = burn->id, .time_s = burn->time_s, .max_dv_km_s = burn->max_dv_km_s};
    if (burn->engine >= 0) {
        request.finite = true;
        request.engine = pilot->mission.engines[burn->engine];
        request.engine.thrust_n = thrust_of(pilot, burn->engine);
    }
    return request;
}

void fc_close_burn(fc_pilot *pilot, int32_t id, double time_s)
{
    if (fc_is_tcm(id)) {
        pilot->tcms_done |= fc_bit(id - FC_FIRST_TCM_ID);
        return;
    }
    pilot->last_flown_s = (fc_optional){true, time_s};
    if (id < FC_MAX_BURNS) {
        pilot->flown_s[id] = pilot->last_flown_s;
    }
    fc_burn_list *pending = &pilot->pending;
    for (int32_t i = 1; i < pending->count; i++) {
        pending->burns[i - 1] = pending->burns[i];
    }
    pending->count--;
}

/* The rocket equation gives the propellant that the burn used, and so the thrust. */
static void measure_thrust(fc_pilot *pilot)
{
    const fc_report *report = &pilot->report;
    const int32_t index = pilot->fired.engine;
    if ((index == FC_IMPULSE) || (report->sensed_dv_km_s < LEAST_MEASURING_KM_S) ||
        (report->burn_duration_s <= 0.0)) {
        return;
    }
    const fc_engine *engine = &pilot->mission.engines[index];
    const double exhaust_km_s = fc_exhaust_speed(engine->isp_s);
    const double used_kg =
        -pilot->mass_before_kg * fc_expm1(-report->sensed_dv_km_s / exhaust_km_s);
    const double thrust_n = used_kg * exhaust_km_s * 1e3 / report->burn_duration_s;
    const double share = thrust_n / (engine->thrust_n * pilot->fired.throttle);
    if (share < (LOW_THRUST_SHARE * pilot->thrust_share[index])) {
        pilot->decision.notes |= FC_SAW_LOW_THRUST;
        /* A TCM is too short for its timing to matter. */
        pilot->plan_holds = pilot->plan_holds && fc_is_tcm(pilot->fired.id);
    }
    pilot->thrust_share[index] = share;
}

/* An engine that will not light is as good as lost, so long as there is another. */
static void count_misfire(fc_pilot *pilot)
{
    const int32_t engine = pilot->fired.engine;
    pilot->misfires = (pilot->report.sensed_dv_km_s > 0.0) ? 0 : (pilot->misfires + 1);
    if ((pilot->misfires >= MOST_MISFIRES) &&
        (fc_working_engine(pilot, true) != fc_working_engine(pilot, false)) &&
        (engine != FC_IMPULSE)) {
        pilot->lost_engines |= fc_bit(engine);
        pilot->decision.notes |= FC_SAW_ENGINE_LOST;
        pilot->misfires = 0;
    }
}

static void note_burn(fc_pilot *pilot)
{
    const fc_command *fired = &pilot->fired;
    const double sensed_km_s = pilot->report.sensed_dv_km_s;
    pilot->spent_dv_km_s += sensed_km_s;
    measure_thrust(pilot);
    count_misfire(pilot);
    if ((sensed_km_s > 0.0) &&
        ((fired->dv_km_s - sensed_km_s) < (SHORT_KM_S + (SHORT_SHARE * fired->dv_km_s)))) {
        pilot->ready_s = fc_now(pilot) + pilot->mission.problem.limits.burn_spacing_s;
        fc_close_burn(pilot, fired->id, fired->ignition_s);
        return;
    }
    /* What is left of the burn stays first in line. */
    pilot->decision.notes |= FC_SAW_SHORT_BURN;
    if (!fc_is_tcm(fired->id)) {
        pilot->plan_holds = false;
        pilot->pending.burns[0].max_dv_km_s.value -= sensed_km_s;
    }
}

static void reassign_engines(fc_pilot *pilot)
{
    const int32_t strongest = fc_working_engine(pilot, true);
    const bool weakened = (pilot->decision.notes & FC_SAW_LOW_THRUST) != 0u;
    for (int32_t i = 0; i < pilot->pending.count; i++) {
        int32_t *engine = &pilot->pending.burns[i].engine;
        if (!works(pilot, *engine) || (weakened && (*engine == pilot->fired.engine))) {
            pilot->plan_holds = false;
            *engine = (strongest == FC_NO_ENGINE) ? *engine : strongest;
        }
    }
}

void fc_note_vehicle(fc_pilot *pilot)
{
    const uint32_t lost = pilot->report.lost_engines & (fc_bit(pilot->mission.engine_count) - 1u);
    if ((lost & ~pilot->lost_engines) != 0u) {
        pilot->decision.notes |= FC_SAW_ENGINE_LOST;
    }
    pilot->lost_engines |= lost;
    if (pilot->has_fired) {
        note_burn(pilot);
    }
    reassign_engines(pilot);
}
