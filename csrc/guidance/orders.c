#include "guidance/orders.h"

#include "guidance/course.h"
#include "guidance/steering.h"
#include "guidance/vehicle.h"

#define TIMEOUT_SHARE 1.5
#define TIMEOUT_SLACK_S 10.0

/* A shortfall within these is an execution error, which later burns take out. */
#define SHORT_KM_S 1e-3
#define SHORT_SHARE 0.01

/* A burn that is both smaller and shorter is mostly start-up and tail-off, and says little of the
 * thrust. */
#define LEAST_MEASURING_KM_S 5e-3
#define LEAST_MEASURING_S 10.0
#define MOST_MISFIRES 2

/* A report that comes this near the expected cut-off dates the burn better than the order does. */
#define PROMPT_REPORT_S 10.0

/* An engine is lit where the mass has fallen by this share of what it should have used so far. */
#define LIT_SHARE 0.5

/* An engine may take this long to light, or half of a shorter burn. */
#define LIGHTING_S 2.0

/* Before this share of its duration, a burn that has lit cannot have ended unsensed. */
#define MOST_OF_A_BURN 0.9

/* One that has had its time, and this share of its propellant, is over even if none was sensed. */
#define ALL_OF_A_BURN 0.98

static double timeout_for(double duration_s)
{
    return (TIMEOUT_SHARE * duration_s) + TIMEOUT_SLACK_S;
}

static double rated_flow_kg_s(const fc_pilot *pilot, const fc_command *command)
{
    const fc_engine *engine = &pilot->mission.engines[command->engine];
    return 1e-3 * command->throttle * engine->thrust_n / fc_exhaust_speed(engine->isp_s);
}

static double expected_flow_kg_s(const fc_pilot *pilot, const fc_command *command)
{
    return pilot->vehicle.thrust_share[command->engine] * rated_flow_kg_s(pilot, command);
}

fc_command fc_planned_command(const fc_pilot *pilot)
{
    const fc_pending_burn *first = &pilot->course.pending.burns[0];
    const fc_burn *burn = fc_planned_burn(pilot, first->id);
    fc_command command = {.id = first->id,
                          .engine = first->engine,
                          .ignition_s = burn->ignition.time_s,
                          .dv_km_s = fc_norm_of(&burn->delta_v_km_s),
                          .direction = fc_unit_of(&burn->delta_v_km_s)};
    if (command.engine != FC_IMPULSE) {
        command.direction = burn->direction;
        command.direction_rate_1_s = burn->direction_rate_1_s;
        command.throttle = burn->throttle;
        command.duration_s = burn->duration_s;
        command.timeout_s = timeout_for(burn->duration_s);
    }
    return command;
}

fc_command fc_unplanned_command(fc_pilot *pilot, int32_t engine, double ignition_s, fc_vec3 dv_km_s)
{
    fc_command command = {.id = fc_take_added_id(pilot),
                          .engine = engine,
                          .ignition_s = ignition_s,
                          .dv_km_s = fc_norm(dv_km_s),
                          .direction = fc_unit(dv_km_s)};
    if (engine != FC_IMPULSE) {
        command.throttle = 1.0;
        command.duration_s =
            fc_propellant_for(pilot, engine, pilot->vehicle.mass_kg, command.dv_km_s) /
            expected_flow_kg_s(pilot, &command);
        command.timeout_s = timeout_for(command.duration_s);
    }
    return command;
}

/* The propellant that the burn used, over its duration, gives the thrust. Returns how far that is
 * from what was expected, as a share of it. */
static double measure_thrust(fc_pilot *pilot, const fc_report *report, double burnt_kg)
{
    const fc_command *command = &pilot->order.command;
    const double failed_share = fc_failed_thrust_share(pilot);
    if ((command->engine == FC_IMPULSE) ||
        ((failed_share == 0.0) && (report->sensed_dv_km_s < LEAST_MEASURING_KM_S) &&
         (report->burn_duration_s < LEAST_MEASURING_S)) ||
        (report->burn_duration_s <= 0.0)) {
        return 0.0;
    }
    double *share = &pilot->vehicle.thrust_share[command->engine];
    const double mean = burnt_kg / (report->burn_duration_s * expected_flow_kg_s(pilot, command));
    const double ratio = (failed_share > 0.0) ? failed_share : mean;
    *share *= ratio;
    if (ratio < FC_LOW_THRUST_SHARE) {
        pilot->decision.notes |= FC_SAW_LOW_THRUST;
        fc_move_burns_off(pilot, command->engine);
    }
    return fc_abs(ratio - 1.0);
}

static fc_sensed_burn sensed_burn(const fc_pilot *pilot, const fc_report *report)
{
    const fc_command *command = &pilot->order.command;
    const bool finite = command->engine != FC_IMPULSE;
    const double duration_s = finite ? report->burn_duration_s : 0.0;
    const double latest_s = report->navigation.time_s - duration_s;
    return (fc_sensed_burn){.waiting = true,
                            .ignition_s = (latest_s < (command->ignition_s + PROMPT_REPORT_S))
                                              ? latest_s
                                              : command->ignition_s,
                            .duration_s = duration_s,
                            .dv_km_s = report->sensed_dv_km_s,
                            .mass_kg = pilot->order.mass_kg,
                            .isp_s = finite ? pilot->mission.engines[command->engine].isp_s : 0.0,
                            .direction = command->direction,
                            .direction_rate_1_s = command->direction_rate_1_s};
}

/* Returns the propellant that the burn used. */
static double note_burn(fc_pilot *pilot, const fc_report *report)
{
    fc_order *order = &pilot->order;
    const fc_command *command = &order->command;
    const double sensed_km_s = report->sensed_dv_km_s;
    const double burnt_kg = fc_propellant_for(pilot, command->engine, order->mass_kg, sensed_km_s);
    const bool timed_out =
        (command->engine != FC_IMPULSE) && (report->burn_duration_s > (command->timeout_s - 1.0));
    const double allowed_km_s = timed_out ? 0.0 : (SHORT_KM_S + (SHORT_SHARE * command->dv_km_s));
    const bool whole = (command->dv_km_s - sensed_km_s) <= allowed_km_s;
    fc_sensed_burn *sensed = &pilot->navigation.burn;
    *sensed = sensed_burn(pilot, report);
    fc_take_steered_burn(pilot, report->navigation.time_s, sensed);
    order->stage = FC_FLOWN;
    pilot->vehicle.misfires = 0;
    pilot->vehicle.spent_dv_km_s += sensed_km_s;
    pilot->vehicle.ready_s = fc_max(report->navigation.time_s, command->ignition_s) +
                             pilot->mission.problem.limits.burn_spacing_s;
    pilot->decision.notes |= whole ? 0u : FC_SAW_SHORT_BURN;
    fc_account_for_burn(pilot, sensed_km_s, whole);
    sensed->thrust_error = measure_thrust(pilot, report, burnt_kg);
    return burnt_kg;
}

static void note_misfire(fc_pilot *pilot)
{
    fc_vehicle *vehicle = &pilot->vehicle;
    const int32_t engine = pilot->order.command.engine;
    pilot->order.stage = FC_UNLIT;
    pilot->decision.notes |= FC_SAW_SHORT_BURN;
    vehicle->misfires++;
    if (vehicle->misfires >= MOST_MISFIRES) {
        vehicle->misfires = 0;
        vehicle->unlit_engines |= (engine != FC_IMPULSE) ? fc_bit(engine) : 0u;
        pilot->decision.notes |= fc_engine_works(pilot, engine) ? 0u : FC_SAW_ENGINE_LOST;
    }
    fc_account_for_burn(pilot, 0.0, false);
}

/* A vehicle that has no `burning` to report shows it by a mass that is still falling. A leak could
 * pass for that, but not for longer than the burn's timeout. An engine is given time to light, and
 * a report that follows hard on another is judged by the whole burn so far. */
static bool is_burning(const fc_pilot *pilot, const fc_report *report)
{
    const fc_command *command = &pilot->order.command;
    const double elapsed_s = report->navigation.time_s - command->ignition_s;
    const bool seen_out = (pilot->order.steered.notes & FC_SAW_ENGINE_LOST) != 0u;
    if ((command->engine == FC_IMPULSE) || (elapsed_s >= command->timeout_s) || seen_out ||
        ((report->lost_engines & fc_bit(command->engine)) != 0u)) {
        return false;
    }
    const fc_vehicle *vehicle = &pilot->vehicle;
    const double recent_s = fc_min(elapsed_s, report->navigation.time_s - vehicle->clock_s);
    const bool dry = vehicle->gauged && !(report->propellant_kg > 0.0);
    const double least_flow_kg_s = LIT_SHARE * expected_flow_kg_s(pilot, command);
    const double lit_s = elapsed_s - fc_min(LIGHTING_S, 0.5 * command->duration_s);
    const double used_kg = fc_max(pilot->order.mass_kg - report->mass_kg, 0.0);
    const double whole_kg =
        fc_propellant_for(pilot, command->engine, pilot->order.mass_kg, command->dv_km_s);
    const bool over =
        (elapsed_s > (command->duration_s - 1e-3)) && (used_kg > (ALL_OF_A_BURN * whole_kg));
    const bool lighter_so_far = (elapsed_s < (MOST_OF_A_BURN * command->duration_s)) &&
                                (used_kg > (lit_s * least_flow_kg_s));
    const bool lighter_of_late =
        (vehicle->mass_kg - report->mass_kg) > (recent_s * least_flow_kg_s);
    return report->burning || ((report->sensed_dv_km_s == 0.0) && (elapsed_s > 0.0) && !dry &&
                               !over && (lighter_so_far || lighter_of_late));
}

/* A vehicle may go on reporting its last burn until the next is lit, and its figure may creep by
 * the tail-off. Only near ignition could a like figure be that of the next burn. */
static bool is_old_news(const fc_pilot *pilot, const fc_report *report, bool open)
{
    const double to_ignition_s = pilot->order.command.ignition_s - report->navigation.time_s;
    const double last_km_s = pilot->navigation.burn.dv_km_s;
    const double creep_km_s =
        (to_ignition_s > PROMPT_REPORT_S) ? (SHORT_KM_S + (SHORT_SHARE * last_km_s)) : 0.0;
    return (fc_abs(report->sensed_dv_km_s - last_km_s) <= creep_km_s) &&
           ((to_ignition_s > 0.0) || !open);
}

bool fc_take_report(fc_pilot *pilot, const fc_report *report)
{
    fc_order *order = &pilot->order;
    const fc_order_stage before = order->stage;
    const bool open = (before == FC_ORDERED) || (before == FC_BURNING);
    const double since_ignition_s = report->navigation.time_s - order->command.ignition_s;
    const bool old_news = is_old_news(pilot, report, open);
    double burnt_kg = 0.0;
    if (open && is_burning(pilot, report)) {
        order->stage = FC_BURNING;
        burnt_kg = fc_max(pilot->vehicle.mass_kg - report->mass_kg, 0.0);
    } else if ((open || (before == FC_UNLIT)) && (report->sensed_dv_km_s > 0.0) && !old_news) {
        burnt_kg = note_burn(pilot, report);
    } else if (open && (since_ignition_s >= 0.0)) {
        note_misfire(pilot);
    } else if (open) {
        order->mass_kg = report->mass_kg;
    } else {
        /* it may repeat what an earlier report said of the burn */
    }
    const bool engine_lost = fc_note_vehicle(pilot, report, burnt_kg);
    for (int32_t i = 0; i < pilot->mission.engine_count; i++) {
        if (!fc_engine_works(pilot, i)) {
            fc_move_burns_off(pilot, i);
        }
    }
    return engine_lost || (order->stage != before);
}
