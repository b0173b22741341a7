/* The public calls of guidance: the guard on its memory, and the steps of a decision. */
#include "guidance/concessions.h"
#include "guidance/course.h"
#include "guidance/decision.h"
#include "guidance/ladder.h"
#include "guidance/landing.h"
#include "guidance/navigation.h"
#include "guidance/orders.h"
#include "guidance/passes.h"
#include "guidance/safety.h"
#include "guidance/saved_state.h"
#include "guidance/silence.h"
#include "guidance/steering.h"
#include "guidance/validation.h"
#include "guidance/vehicle.h"
#include "guidance/watch.h"
#include "math/checksum.h"

#define SEAL 0x47554944u

#define MOST_RESTARTS 3

_Static_assert(sizeof(fc_pilot) <= sizeof(fc_guidance),
               "guidance has outgrown fc_guidance: raise FC_GUIDANCE_FIXED_WORDS in guidance.h");
_Static_assert((sizeof(fc_pilot) % 8u) == 0u, "the checksum takes eight bytes at a time");

fc_guidance_rules fc_default_guidance_rules(void)
{
    return (fc_guidance_rules){.lead_s = 600.0,
                               .notice_s = 60.0,
                               .least_tcm_km_s = 1e-4,
                               .corridor_rad = 0.1 * FC_DEGREE,
                               .site_rad = 0.5 * FC_DEGREE,
                               .lowest_floor_km = 15.0,
                               .extra_flight_time_s = 48.0 * FC_HOUR,
                               .dv_margin_km_s = 0.03,
                               .flight_time_margin_s = 0.5 * FC_HOUR,
                               .floor_margin_km = 15.0,
                               .gate_km = 50.0,
                               .gate_km_s = 0.02,
                               .step_limit = fc_default_settings().step_limit,
                               .steer = true,
                               .silence_s = FC_USUAL_SILENCE_S};
}

static fc_pilot *pilot_in(fc_guidance *guidance)
{
    return (fc_pilot *)(void *)guidance;
}

static const fc_pilot *pilot_of(const fc_guidance *guidance)
{
    return (const fc_pilot *)(const void *)guidance;
}

static uint64_t checksum_of(const fc_pilot *pilot)
{
    const size_t first = offsetof(fc_pilot, table);
    return fc_memory_sum(&((const uint8_t *)pilot)[first], sizeof *pilot - first);
}

static void seal(fc_pilot *pilot)
{
    pilot->seal = SEAL;
    pilot->checksum = checksum_of(pilot);
}

/* Memory that was never started has neither the seal nor the checksum; damage takes only one. */
static fc_status check_call(const fc_guidance *guidance, const void *argument)
{
    if ((guidance == NULL) || (argument == NULL)) {
        return FC_NULL_ARGUMENT;
    }
    const fc_pilot *pilot = pilot_of(guidance);
    const bool sealed = pilot->seal == SEAL;
    if (sealed != (pilot->checksum == checksum_of(pilot))) {
        return FC_BAD_MEMORY;
    }
    return sealed ? FC_OK : FC_NOT_BEGUN;
}

static void clear(fc_pilot *pilot, fc_workspace *workspace, const fc_table *table)
{
    /* Byte by byte, so that the padding is known too. */
    uint8_t *bytes = (uint8_t *)pilot;
    for (size_t i = 0u; i < sizeof *pilot; i++) {
        bytes[i] = 0u;
    }
    pilot->table = table;
    pilot->workspace = workspace;
    pilot->watch.lowest_km = FC_HUGE; /* an order may be repeated before any watch */
}

static void take_mission(fc_pilot *pilot, const fc_mission *mission)
{
    const fc_problem *problem = &mission->problem;
    const fc_optional earliest_s = problem->limits.earliest_ignition_s;
    fc_burn_list *pending = &pilot->course.pending;
    pilot->mission = *mission;
    pilot->navigation.estimate.state = fc_state_about_nearest(pilot->table, &problem->state);
    pilot->navigation.fix = pilot->navigation.estimate.state;
    pilot->vehicle.clock_s = problem->state.time_s;
    pilot->vehicle.mass_kg = problem->mass_kg;
    pilot->vehicle.ready_s = earliest_s.set ? earliest_s.value : problem->state.time_s;
    for (int32_t i = 0; i < FC_MAX_ENGINES; i++) {
        pilot->vehicle.thrust_share[i] = 1.0;
    }
    pilot->course.next_search_s = -FC_HUGE;
    pending->count = problem->burn_count;
    for (int32_t i = 0; i < problem->burn_count; i++) {
        pending->burns[i] =
            (fc_pending_burn){i, mission->burn_engines[i], FC_MAIN_BURN, problem->burns[i].time_s,
                              problem->burns[i].max_dv_km_s};
    }
}

static void take_stored_plan(fc_pilot *pilot, const fc_plan *stored)
{
    fc_course *course = &pilot->course;
    while (course->pending.count < stored->flight.burn_count) {
        course->pending.burns[course->pending.count] =
            (fc_pending_burn){.id = fc_take_added_id(pilot),
                              .engine = fc_working_engine(pilot, true),
                              .max_dv_km_s = fc_added_burn_limit(pilot)};
        course->pending.count++;
    }
    pilot->plan = *stored;
    fc_find_landing(pilot, stored->flight.landing.site, &pilot->plan.flight);
    pilot->plan.given_up = 0u;
    course->standing = FC_STANDING;
    course->replan_due = true;
    course->given_up = stored->given_up;
    if ((stored->given_up & FC_GIVE_UP_FLIGHT_TIME) != 0u) {
        course->extra_flight_time_s =
            fc_concession_size(pilot, &stored->flight, FC_GIVE_UP_FLIGHT_TIME) +
            pilot->mission.rules.flight_time_margin_s;
    }
}

fc_status fc_guidance_start(fc_guidance *guidance, fc_workspace *workspace, const fc_table *table,
                            const fc_mission *mission, const fc_plan *stored)
{
    if ((guidance == NULL) || (workspace == NULL) || (table == NULL) || (mission == NULL)) {
        return FC_NULL_ARGUMENT;
    }
    fc_pilot *pilot = pilot_in(guidance);
    clear(pilot, workspace, table);
    fc_status status = fc_validate_mission(table, mission);
    if (status == FC_OK) {
        take_mission(pilot, mission);
        status = (stored != NULL) ? fc_validate_stored_plan(pilot, stored) : FC_OK;
    }
    if (status == FC_OK) {
        if (stored != NULL) {
            take_stored_plan(pilot, stored);
        }
        seal(pilot);
    }
    return status;
}

/* A solve goes on through a report that has no news for it, and the shorter work starts again only
 * a few times, so that a steady stream of reports cannot starve a decision. What an unfinished
 * decision has noticed is kept either way. */
static void take_report(fc_pilot *pilot, const fc_report *report)
{
    const bool at_work = (pilot->phase != FC_AWAITING_REPORT) && (pilot->phase != FC_DECIDED);
    const bool solving = (pilot->phase == FC_STARTING_SOLVE) || (pilot->phase == FC_SOLVING);
    const bool restarts = (pilot->phase == FC_WATCHING) || (pilot->phase == FC_SIZING_SAFETY_BURN);
    if (!at_work) {
        pilot->decision = (fc_decision){0};
        pilot->begun_s = report->navigation.time_s;
        pilot->has_solved = false;
        pilot->restarts = 0;
    }
    const bool news = fc_take_report(pilot, report);
    if (pilot->order.stage == FC_BURNING) {
        fc_repeat_order(pilot);
        return;
    }
    fc_note_pass(pilot);
    fc_queue_state(pilot, &report->navigation, &report->quality);
    pilot->reported_more = at_work;
    if (news || !(solving || (restarts && (pilot->restarts >= MOST_RESTARTS)))) {
        pilot->restarts += (restarts && !news) ? 1 : 0;
        pilot->has_solved = pilot->has_solved && !news;
        pilot->phase = FC_NAVIGATING;
    }
}

fc_status fc_guidance_report(fc_guidance *guidance, const fc_report *report)
{
    fc_pilot *pilot = pilot_in(guidance);
    fc_status status = check_call(guidance, report);
    if (status == FC_OK) {
        status = fc_table_verify(pilot->table);
    }
    if (status == FC_OK) {
        status = fc_validate_report(pilot, report);
    }
    if (status == FC_OK) {
        take_report(pilot, report);
        seal(pilot);
    }
    return status;
}

static void step_solve(fc_pilot *pilot)
{
    fc_progress progress = {FC_DONE, false};
    if ((fc_step(pilot->workspace, &progress) != FC_OK) || (progress.phase == FC_DONE)) {
        fc_finish_rung(pilot);
        pilot->phase = FC_STARTING_SOLVE;
    }
}

static void step(fc_pilot *pilot)
{
    pilot->decision.steps++;
    switch (pilot->phase) {
    case FC_NAVIGATING:
        if (fc_navigate(pilot)) {
            fc_after_navigation(pilot);
        }
        break;
    case FC_WATCHING:
        if (fc_advance_watch(pilot)) {
            fc_after_watch(pilot);
        }
        break;
    case FC_STARTING_SOLVE:
        pilot->phase = FC_SOLVING;
        if (!fc_begin_rung(pilot)) {
            fc_after_solves(pilot);
        }
        break;
    case FC_SOLVING:
        step_solve(pilot);
        break;
    default:
        if (fc_advance_sizing(pilot)) {
            fc_after_sizing(pilot);
        }
        break;
    }
}

/* Nothing is worked out from a table that may have changed between calls. */
fc_status fc_guidance_run(fc_guidance *guidance, int32_t most_steps, bool *done)
{
    fc_pilot *pilot = pilot_in(guidance);
    fc_status status = check_call(guidance, done);
    if ((status != FC_OK) || (pilot->phase == FC_AWAITING_REPORT)) {
        return (status != FC_OK) ? status : FC_NOT_BEGUN;
    }
    status = (pilot->phase == FC_DECIDED) ? FC_OK : fc_table_verify(pilot->table);
    if (status != FC_OK) {
        pilot->phase = FC_AWAITING_REPORT;
    }
    for (int32_t i = 0; (status == FC_OK) && (i < most_steps) && (pilot->phase != FC_DECIDED);
         i++) {
        step(pilot);
    }
    *done = pilot->phase == FC_DECIDED;
    seal(pilot);
    return status;
}

fc_status fc_guidance_step(fc_guidance *guidance, bool *done)
{
    return fc_guidance_run(guidance, 1, done);
}

fc_status fc_guidance_decision(const fc_guidance *guidance, fc_decision *decision)
{
    const fc_pilot *pilot = pilot_of(guidance);
    const fc_status status = check_call(guidance, decision);
    if ((status != FC_OK) || (pilot->phase != FC_DECIDED)) {
        return (status != FC_OK) ? status : FC_NOT_BEGUN;
    }
    *decision = pilot->decision;
    return FC_OK;
}

fc_status fc_guidance_plan(const fc_guidance *guidance, fc_plan *plan)
{
    const fc_pilot *pilot = pilot_of(guidance);
    const fc_status status = check_call(guidance, plan);
    if ((status == FC_OK) && fc_plan_stands(pilot)) {
        *plan = pilot->plan;
        plan->given_up = pilot->course.given_up;
    } else if (status == FC_OK) {
        *plan = (fc_plan){.outcome = FC_NO_PLAN_YET};
    } else {
        /* the caller's plan is left alone */
    }
    return status;
}

fc_status fc_guidance_steer(fc_guidance *guidance, const fc_sensed_dv *sensed,
                            fc_steering *steering)
{
    fc_status status = (steering == NULL) ? FC_NULL_ARGUMENT : check_call(guidance, sensed);
    if (status == FC_OK) {
        status = fc_steer(pilot_in(guidance), sensed, steering);
        seal(pilot_in(guidance));
    }
    return status;
}

fc_status fc_guidance_save(fc_guidance *guidance, uint8_t *bytes, size_t capacity, size_t *size)
{
    const fc_status status = (size == NULL) ? FC_NULL_ARGUMENT : check_call(guidance, bytes);
    if (status != FC_OK) {
        return status;
    }
    *size = fc_write_saved_state(pilot_in(guidance), bytes, capacity);
    return (*size > 0u) ? FC_OK : FC_BAD_SETTINGS;
}

fc_status fc_guidance_restore(fc_guidance *guidance, fc_workspace *workspace, const fc_table *table,
                              const uint8_t *bytes, size_t size)
{
    if ((guidance == NULL) || (workspace == NULL) || (table == NULL) || (bytes == NULL)) {
        return FC_NULL_ARGUMENT;
    }
    fc_pilot *pilot = pilot_in(guidance);
    clear(pilot, workspace, table);
    const fc_status status = fc_read_saved_state(pilot, bytes, size);
    if (status == FC_OK) {
        seal(pilot);
    }
    return status;
}
