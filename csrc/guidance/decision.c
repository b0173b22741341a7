#include "guidance/decision.h"

#include "guidance/ladder.h"
#include "guidance/navigation.h"
#include "guidance/schedule.h"
#include "guidance/vehicle.h"

/* A search that fails is tried again from further along the path, after twice as long each time. */
#define FIRST_RETRY_S 1800.0
#define MOST_FAILED_SEARCHES 5

#define TIMEOUT_SHARE 1.5
#define TIMEOUT_SLACK_S 10.0

static void decide(fc_pilot *pilot, fc_action action, double wake_s)
{
    pilot->decision.action = action;
    pilot->decision.wake_s = wake_s;
    pilot->decision.given_up = pilot->given_up;
    pilot->has_fired = action == FC_FIRE;
    pilot->phase = FC_DECIDED;
}

static bool is_due(const fc_pilot *pilot, double ignition_s)
{
    return ignition_s <= (fc_now(pilot) + (2.0 * pilot->mission.rules.lead_s));
}

static void coast_to_next_burn(fc_pilot *pilot)
{
    const fc_guidance_rules *rules = &pilot->mission.rules;
    double tcm_s;
    const bool tcm_next = fc_next_tcm(pilot, FC_NO_TCM, &tcm_s) != FC_NO_TCM;
    if (!tcm_next && (pilot->pending.count == 0)) {
        decide(pilot, FC_COAST_TO_ENTRY, pilot->plan.flight.end.time_s);
        return;
    }
    const double next_s = tcm_next ? tcm_s : fc_next_ignition_s(pilot);
    /* With no navigation, a TCM waits for it. */
    const double least_s = (tcm_next && (pilot->refusals > 0)) ? rules->lead_s : 0.0;
    decide(pilot, FC_COAST, fc_max(next_s - rules->lead_s, fc_now(pilot) + least_s));
}

static fc_command command_for(const fc_pilot *pilot)
{
    const bool tcm = pilot->tcm != FC_NO_TCM;
    const int32_t id = tcm ? (FC_FIRST_TCM_ID + pilot->tcm) : pilot->pending.burns[0].id;
    const fc_burn *burn = fc_planned_burn(pilot, id);
    fc_command command = {.id = id,
                          .engine = tcm ? fc_tcm_engine(pilot, pilot->tcm)
                                        : pilot->pending.burns[0].engine,
                          .ignition_s = burn->ignition.time_s,
                          .dv_km_s = fc_norm(burn->delta_v_km_s),
                          .direction = fc_unit(burn->delta_v_km_s)};
    if (command.engine != FC_IMPULSE) {
        command.direction = burn->direction;
        command.direction_rate_1_s = burn->direction_rate_1_s;
        command.throttle = burn->throttle;
        command.duration_s = burn->duration_s;
        command.timeout_s = (TIMEOUT_SHARE * burn->duration_s) + TIMEOUT_SLACK_S;
    }
    return command;
}

void fc_fire_or_skip(fc_pilot *pilot, bool skip)
{
    const fc_command command = command_for(pilot);
    if (skip) {
        pilot->decision.notes |= FC_SKIPPED_TCM;
        pilot->decision.command = (fc_command){.id = command.id, .dv_km_s = command.dv_km_s};
        fc_close_burn(pilot, command.id, command.ignition_s);
        coast_to_next_burn(pilot);
    } else {
        pilot->decision.command = command;
        pilot->fired = command;
        decide(pilot, FC_FIRE, command.ignition_s + command.duration_s);
    }
}

/* A small burn is skipped where a later one can take out what it leaves. */
static void weigh_burn(fc_pilot *pilot)
{
    const fc_command command = command_for(pilot);
    const bool small = command.dv_km_s <= pilot->mission.rules.least_tcm_km_s;
    double later_s;
    const bool last =
        (pilot->pending.count == ((pilot->tcm != FC_NO_TCM) ? 0 : 1)) &&
        ((pilot->tcm == FC_NO_TCM) || (fc_next_tcm(pilot, pilot->tcm, &later_s) == FC_NO_TCM));
    if (small && last) {
        pilot->prediction = (fc_prediction){.state = pilot->state};
        pilot->phase = FC_COASTING_AHEAD;
    } else {
        fc_fire_or_skip(pilot, small);
    }
}

static void retry_later(fc_pilot *pilot)
{
    const double wake_s = fc_now(pilot) + (FIRST_RETRY_S * (double)fc_bit(pilot->failed_searches));
    const bool hopeless =
        (pilot->failed_searches >= MOST_FAILED_SEARCHES) || !fc_covers(pilot->table, wake_s);
    pilot->failed_searches += hopeless ? 0 : 1;
    decide(pilot, hopeless ? FC_GIVE_UP : FC_COAST, wake_s);
}

static void note_new_plan(fc_pilot *pilot)
{
    const fc_optional lowest = pilot->plan.flight.lowest_lunar_altitude_km;
    if (pilot->added_burns > pilot->added_before) {
        pilot->decision.notes |= FC_ADDED_BURN;
    }
    if (lowest.set && (lowest.value < pilot->mission.problem.limits.lunar_altitude_km)) {
        pilot->decision.notes |= FC_LOWERED_FLOOR;
    }
    if (!pilot->plan_holds || !pilot->under_way) {
        /* The new plan has already made the corrections that these were for. */
        fc_drop_passed_tcms(pilot);
    }
    pilot->plan_holds = true;
    pilot->under_way = true;
    pilot->failed_searches = 0;
}

void fc_conclude(fc_pilot *pilot)
{
    if (pilot->has_new_plan) {
        note_new_plan(pilot);
    } else if (pilot->plan_holds) {
        pilot->decision.notes |= FC_KEPT_PLAN;
        if (pilot->tcm != FC_NO_TCM) {
            pilot->tcms_done |= fc_bit(pilot->tcm);
            pilot->tcm = FC_NO_TCM;
        }
    } else {
        retry_later(pilot);
        return;
    }
    if ((pilot->tcm != FC_NO_TCM) || is_due(pilot, fc_next_ignition_s(pilot))) {
        weigh_burn(pilot);
    } else {
        coast_to_next_burn(pilot);
    }
}

static void solve(fc_pilot *pilot)
{
    fc_begin_ladder(pilot);
    pilot->phase = FC_STARTING_SOLVE;
}

/* Asks once more, if there is time. Then the plan stands, or is made anew from the prediction. */
static void do_without_navigation(fc_pilot *pilot)
{
    const double again_s = fc_now(pilot) + pilot->mission.rules.notice_s;
    pilot->decision.notes |= FC_REFUSED_NAVIGATION | (pilot->plan_holds ? FC_KEPT_PLAN : 0u);
    if ((pilot->refusals == 1) &&
        (!pilot->plan_holds ||
         (fc_next_ignition_s(pilot) > (again_s + pilot->mission.rules.notice_s)))) {
        decide(pilot, FC_COAST, again_s);
    } else if (pilot->plan_holds) {
        fc_conclude(pilot);
    } else if (pilot->prediction.lost || pilot->prediction.entered) {
        retry_later(pilot);
    } else {
        solve(pilot);
    }
}

static void follow_plan(fc_pilot *pilot)
{
    if (!pilot->under_way || (pilot->has_fired && !fc_is_tcm(pilot->fired.id))) {
        fc_drop_passed_tcms(pilot);
    }
    const int32_t tcm = fc_next_tcm(pilot, FC_NO_TCM, &pilot->tcm_s);
    if ((tcm != FC_NO_TCM) && is_due(pilot, pilot->tcm_s)) {
        if (pilot->pending.count < FC_MAX_BURNS) {
            pilot->tcm = tcm;
        } else {
            pilot->tcms_done |= fc_bit(tcm);
        }
        solve(pilot);
    } else if ((pilot->pending.count > 0) && ((tcm == FC_NO_TCM) || !pilot->under_way)) {
        /* Also long before the burn, since errors so far have moved its time. */
        solve(pilot);
    } else {
        coast_to_next_burn(pilot);
    }
}

void fc_assess(fc_pilot *pilot)
{
    const bool accepted = fc_accept_navigation(pilot);
    if (((pilot->decision.notes & FC_SAW_SHORT_BURN) != 0u) && !fc_is_tcm(pilot->fired.id)) {
        fc_shorten_planned_burn(pilot);
    }
    if (pilot->plan_holds && (fc_next_ignition_s(pilot) < fc_now(pilot))) {
        pilot->decision.notes |= FC_SAW_STALE_PLAN;
        pilot->plan_holds = false;
    }
    if (!pilot->plan_holds && (fc_working_engine(pilot, true) == FC_NO_ENGINE)) {
        decide(pilot, FC_GIVE_UP, fc_now(pilot));
    } else if (!accepted) {
        do_without_navigation(pilot);
    } else if (pilot->plan_holds) {
        follow_plan(pilot);
    } else {
        solve(pilot);
    }
}
