#include "guidance/course.h"

#include "guidance/vehicle.h"

static int32_t place_in_plan(const fc_pilot *pilot, int32_t id)
{
    const fc_flight *flight = &pilot->plan.flight;
    int32_t place = flight->burn_count - 1;
    while ((place >= 0) && (flight->burns[place].id != id)) {
        place--;
    }
    return place;
}

const fc_burn *fc_planned_burn(const fc_pilot *pilot, int32_t id)
{
    const int32_t place = place_in_plan(pilot, id);
    return (place >= 0) ? &pilot->plan.flight.burns[place] : NULL;
}

double fc_planned_ignition_s(const fc_pilot *pilot, int32_t id)
{
    const fc_burn *burn = fc_planned_burn(pilot, id);
    return (burn != NULL) ? burn->ignition.time_s : FC_HUGE;
}

double fc_next_ignition_s(const fc_pilot *pilot)
{
    const fc_burn_list *pending = &pilot->course.pending;
    return (pending->count > 0) ? fc_planned_ignition_s(pilot, pending->burns[0].id) : FC_HUGE;
}

static double planned_size_km_s(const fc_pilot *pilot, int32_t id)
{
    const fc_burn *burn = fc_planned_burn(pilot, id);
    return (burn != NULL) ? fc_norm_of(&burn->delta_v_km_s) : 0.0;
}

double fc_planned_dv_km_s(const fc_pilot *pilot)
{
    const fc_burn_list *pending = &pilot->course.pending;
    double sum_km_s = 0.0;
    for (int32_t i = 0; i < pending->count; i++) {
        sum_km_s += planned_size_km_s(pilot, pending->burns[i].id);
    }
    return sum_km_s;
}

double fc_planned_propellant_kg(const fc_pilot *pilot)
{
    const fc_burn_list *pending = &pilot->course.pending;
    double used_kg = 0.0;
    for (int32_t i = 0; i < pending->count; i++) {
        used_kg +=
            fc_propellant_for(pilot, pending->burns[i].engine, pilot->vehicle.mass_kg - used_kg,
                              planned_size_km_s(pilot, pending->burns[i].id));
    }
    return used_kg;
}

int32_t fc_take_added_id(fc_pilot *pilot)
{
    pilot->course.added_burns++;
    return FC_FIRST_ADDED_ID + pilot->course.added_burns - 1;
}

fc_optional fc_added_burn_limit(const fc_pilot *pilot)
{
    const fc_problem *problem = &pilot->mission.problem;
    fc_optional largest = {true, 0.0};
    for (int32_t i = 0; i < problem->burn_count; i++) {
        const fc_optional limit = problem->burns[i].max_dv_km_s;
        largest = (fc_optional){largest.set && limit.set, fc_max(largest.value, limit.value)};
    }
    return largest.set ? largest : (fc_optional){false, 0.0};
}

void fc_add_correction(fc_pilot *pilot, fc_pending_burn correction)
{
    fc_burn_list *pending = &pilot->course.pending;
    for (int32_t i = pending->count; i > 0; i--) {
        pending->burns[i] = pending->burns[i - 1];
    }
    pending->burns[0] = correction;
    pending->burns[0].max_dv_km_s = fc_added_burn_limit(pilot);
    pending->count++;
}

static void remove_first(fc_burn_list *pending)
{
    for (int32_t i = 1; i < pending->count; i++) {
        pending->burns[i - 1] = pending->burns[i];
    }
    pending->count--;
}

void fc_drop_correction(fc_pilot *pilot)
{
    if (fc_leads_with_correction(&pilot->course.pending)) {
        remove_first(&pilot->course.pending);
    }
}

void fc_close_burn(fc_pilot *pilot, double time_s)
{
    fc_course *course = &pilot->course;
    const fc_pending_burn *burn = &course->pending.burns[0];
    if (burn->role == FC_SCHEDULED_TCM) {
        course->tcms_done |= fc_bit(burn->id - FC_FIRST_TCM_ID);
    }
    if (burn->role == FC_MAIN_BURN) {
        course->last_flown_s = (fc_optional){true, time_s};
        if (burn->id < FC_MAX_BURNS) {
            course->flown_s[burn->id] = course->last_flown_s;
        }
    }
    remove_first(&course->pending);
}

/* What is left of a burn that fell short takes its place in the plan, which is then still a good
 * first guess. Its state at ignition is filled in once the prediction has come that far. */
static void shorten_first_burn(fc_pilot *pilot, double sensed_km_s)
{
    const fc_command *command = &pilot->order.command;
    const int32_t place = place_in_plan(pilot, command->id);
    fc_optional *limit = &pilot->course.pending.burns[0].max_dv_km_s;
    limit->value = fc_max(limit->value - sensed_km_s, 0.0);
    if (place >= 0) {
        fc_burn *burn = &pilot->plan.flight.burns[place];
        const double made = sensed_km_s / fc_max(command->dv_km_s, 1.0 / FC_HUGE);
        const double made_s = made * command->duration_s;
        const fc_vec3 rate = command->direction_rate_1_s;
        burn->duration_s = command->duration_s - made_s;
        burn->direction = fc_unit(fc_add_scaled(command->direction, made_s, rate));
        burn->delta_v_km_s =
            fc_scale((1.0 - made) * command->dv_km_s,
                     fc_unit(fc_add_scaled(burn->direction, 0.5 * burn->duration_s, rate)));
        pilot->course.resumes_burn = true;
    }
}

void fc_resume_burn_here(fc_pilot *pilot)
{
    const int32_t place = place_in_plan(pilot, pilot->order.command.id);
    if (pilot->course.resumes_burn && (place >= 0)) {
        pilot->plan.flight.burns[place].ignition = *fc_best_state(pilot);
    }
    pilot->course.resumes_burn = false;
}

void fc_account_for_burn(fc_pilot *pilot, double sensed_km_s, bool whole)
{
    fc_course *course = &pilot->course;
    const fc_command *command = &pilot->order.command;
    const bool in_line =
        (course->pending.count > 0) && (course->pending.burns[0].id == command->id);
    course->replan_due = true;
    course->failed_searches = 0;
    course->next_search_s = -FC_HUGE;
    if (in_line && whole) {
        fc_close_burn(pilot, command->ignition_s);
    } else if (in_line && (pilot->order.role == FC_MAIN_BURN)) {
        shorten_first_burn(pilot, sensed_km_s);
        fc_withdraw_plan(pilot, FC_SPOILT, 0u);
    } else if (in_line) {
        fc_drop_correction(pilot); /* the watch will ask for what is still needed */
    } else {
        fc_withdraw_plan(pilot, FC_ADRIFT, 0u);
    }
}

void fc_move_burns_off(fc_pilot *pilot, int32_t engine)
{
    fc_burn_list *pending = &pilot->course.pending;
    const int32_t strongest = fc_working_engine(pilot, true);
    if (fc_leads_with_correction(pending) && (pending->burns[0].engine == engine)) {
        fc_drop_correction(pilot);
        pilot->order.stage = (pilot->order.stage == FC_ORDERED) ? FC_UNLIT : pilot->order.stage;
    }
    for (int32_t i = 0; i < pending->count; i++) {
        if (pending->burns[i].engine == engine) {
            pending->burns[i].engine = (strongest == FC_NO_ENGINE) ? engine : strongest;
            fc_withdraw_plan(pilot, FC_SPOILT, 0u);
        }
    }
}

void fc_withdraw_plan(fc_pilot *pilot, fc_plan_standing standing, uint32_t note)
{
    fc_course *course = &pilot->course;
    course->standing = (standing < course->standing) ? standing : course->standing;
    course->next_search_s = -FC_HUGE;
    pilot->decision.notes |= note;
}
