#include "records/records.h"

void fc_wire_vec3(fc_wire *wire, fc_vec3 *vector)
{
    fc_wire_real(wire, &vector->x);
    fc_wire_real(wire, &vector->y);
    fc_wire_real(wire, &vector->z);
}

void fc_wire_state(fc_wire *wire, fc_state *state)
{
    fc_wire_real(wire, &state->time_s);
    state->center = (fc_body)fc_wire_byte(wire, (uint8_t)state->center);
    fc_wire_vec3(wire, &state->position_km);
    fc_wire_vec3(wire, &state->velocity_km_s);
}

static void wire_engine(fc_wire *wire, fc_engine *engine)
{
    fc_wire_real(wire, &engine->thrust_n);
    fc_wire_real(wire, &engine->isp_s);
    fc_wire_real(wire, &engine->min_throttle);
}

void fc_wire_optional(fc_wire *wire, fc_optional *optional)
{
    fc_wire_bool(wire, &optional->set);
    fc_wire_real(wire, &optional->value);
}

static void wire_burn_request(fc_wire *wire, fc_burn_request *request)
{
    fc_wire_i32(wire, &request->id);
    fc_wire_bool(wire, &request->finite);
    wire_engine(wire, &request->engine);
    fc_wire_optional(wire, &request->time_s);
    fc_wire_optional(wire, &request->max_dv_km_s);
}

static void wire_range(fc_wire *wire, fc_range *range)
{
    fc_wire_bool(wire, &range->set);
    fc_wire_real(wire, &range->low);
    fc_wire_real(wire, &range->high);
}

static void wire_site(fc_wire *wire, fc_site *site)
{
    fc_wire_real(wire, &site->geodetic_latitude_rad);
    fc_wire_real(wire, &site->longitude_rad);
    fc_wire_real(wire, &site->least_downrange_km);
    fc_wire_real(wire, &site->most_downrange_km);
    fc_wire_real(wire, &site->crossrange_km);
}

static void wire_landing(fc_wire *wire, fc_landing *landing)
{
    fc_wire_bool(wire, &landing->in_reach);
    fc_wire_count(wire, &landing->site, FC_MAX_SITES - 1);
    fc_wire_real(wire, &landing->downrange_km);
    fc_wire_real(wire, &landing->crossrange_km);
}

static void wire_entry(fc_wire *wire, fc_entry *entry)
{
    for (int32_t i = 0; i < FC_ENTRY_QUANTITIES; i++) {
        wire_range(wire, &entry->target[i]);
    }
    fc_wire_bool(wire, &entry->earth_relative);
    if (wire->version >= 2u) {
        fc_wire_count(wire, &entry->line_count, FC_MAX_LINE_POINTS);
        for (int32_t i = 0; i < entry->line_count; i++) {
            fc_wire_real(wire, &entry->target_line[i].speed_km_s);
            fc_wire_real(wire, &entry->target_line[i].flight_path_angle_rad);
        }
        fc_wire_count(wire, &entry->site_count, FC_MAX_SITES);
        for (int32_t i = 0; i < entry->site_count; i++) {
            wire_site(wire, &entry->sites[i]);
        }
    }
}

static void wire_window(fc_wire *wire, fc_window *window)
{
    fc_wire_real(wire, &window->start_s);
    fc_wire_real(wire, &window->end_s);
}

static void wire_limits(fc_wire *wire, fc_limits *limits)
{
    fc_wire_optional(wire, &limits->total_dv_km_s);
    fc_wire_optional(wire, &limits->propellant_kg);
    fc_wire_optional(wire, &limits->latest_entry_s);
    fc_wire_optional(wire, &limits->earliest_ignition_s);
    fc_wire_real(wire, &limits->lunar_altitude_km);
    fc_wire_real(wire, &limits->burn_spacing_s);
    fc_wire_count(wire, &limits->window_count, FC_MAX_NO_BURN_WINDOWS);
    for (int32_t i = 0; i < limits->window_count; i++) {
        wire_window(wire, &limits->no_burn_windows[i]);
    }
    if (wire->version >= 2u) {
        fc_wire_optional(wire, &limits->missed_burn_altitude_km);
        fc_wire_real(wire, &limits->missed_burn_coast_s);
    }
}

void fc_wire_problem(fc_wire *wire, fc_problem *problem)
{
    fc_wire_state(wire, &problem->state);
    fc_wire_real(wire, &problem->mass_kg);
    fc_wire_count(wire, &problem->burn_count, FC_MAX_BURNS);
    for (int32_t i = 0; i < problem->burn_count; i++) {
        wire_burn_request(wire, &problem->burns[i]);
    }
    wire_entry(wire, &problem->entry);
    wire_limits(wire, &problem->limits);
}

void fc_wire_settings(fc_wire *wire, fc_settings *settings)
{
    fc_wire_bool(wire, &settings->trim);
    fc_wire_bool(wire, &settings->steer);
    fc_wire_i32(wire, &settings->step_limit);
    fc_wire_i32(wire, &settings->candidates);
    fc_wire_i32(wire, &settings->skip_candidates);
    fc_wire_u32(wire, &settings->may_give_up);
    fc_wire_real(wire, &settings->extra_flight_time_s);
    if (wire->version >= 2u) {
        fc_wire_bool(wire, &settings->keep_first_site);
        fc_wire_bool(wire, &settings->conics_only);
    }
}

static void wire_patch_point(fc_wire *wire, fc_patch_point *point)
{
    fc_wire_state(wire, &point->state);
    fc_wire_i32(wire, &point->burn);
    fc_wire_bool(wire, &point->free_time);
}

static void wire_patch_constraint(fc_wire *wire, fc_patch_constraint *constraint)
{
    constraint->kind = (fc_patch_constraint_kind)fc_wire_byte(wire, (uint8_t)constraint->kind);
    fc_wire_i32(wire, &constraint->point);
    fc_wire_vec3(wire, &constraint->vector);
    wire_range(wire, &constraint->range);
}

void fc_wire_patch_problem(fc_wire *wire, fc_patch_problem *patches)
{
    fc_wire_count(wire, &patches->point_count, FC_MAX_PATCH_POINTS);
    for (int32_t i = 0; i < patches->point_count; i++) {
        wire_patch_point(wire, &patches->points[i]);
    }
    fc_wire_count(wire, &patches->constraint_count, FC_MAX_PATCH_CONSTRAINTS);
    for (int32_t i = 0; i < patches->constraint_count; i++) {
        wire_patch_constraint(wire, &patches->constraints[i]);
    }
}

static void wire_miss(fc_wire *wire, fc_miss *miss)
{
    /* Version 1 knows of only one floor. */
    if (!wire->reading && (wire->version < 2u) && (miss->kind == FC_MISS_MISSED_BURN_FLOOR)) {
        miss->kind = FC_MISS_LUNAR_FLOOR;
        miss->index = 0;
    }
    miss->kind = (fc_miss_kind)fc_wire_byte(wire, (uint8_t)miss->kind);
    fc_wire_i32(wire, &miss->index);
    fc_wire_real(wire, &miss->value);
    fc_wire_real(wire, &miss->limit);
}

static void wire_burn(fc_wire *wire, fc_burn *burn)
{
    fc_wire_i32(wire, &burn->id);
    fc_wire_state(wire, &burn->ignition);
    fc_wire_vec3(wire, &burn->delta_v_km_s);
    fc_wire_real(wire, &burn->duration_s);
    fc_wire_vec3(wire, &burn->direction);
    fc_wire_vec3(wire, &burn->direction_rate_1_s);
    fc_wire_real(wire, &burn->throttle);
    fc_wire_real(wire, &burn->propellant_kg);
}

static void wire_flight(fc_wire *wire, fc_flight *flight)
{
    fc_wire_count(wire, &flight->burn_count, FC_MAX_BURNS);
    for (int32_t i = 0; i < flight->burn_count; i++) {
        wire_burn(wire, &flight->burns[i]);
    }
    fc_wire_real(wire, &flight->total_dv_km_s);
    fc_wire_real(wire, &flight->propellant_kg);
    fc_wire_optional(wire, &flight->lowest_lunar_altitude_km);
    fc_wire_state(wire, &flight->end);
    for (int32_t i = 0; i < FC_ENTRY_QUANTITIES; i++) {
        fc_wire_real(wire, &flight->entry[i]);
    }
    if (wire->version >= 2u) {
        fc_wire_optional(wire, &flight->lowest_missed_burn_altitude_km);
        wire_landing(wire, &flight->landing);
    }
}

static void wire_iteration(fc_wire *wire, fc_iteration *iteration)
{
    fc_wire_i32(wire, &iteration->candidate);
    fc_wire_i32(wire, &iteration->level_one_iterations);
    fc_wire_real(wire, &iteration->position_gap_km);
    fc_wire_real(wire, &iteration->closed_gap_km);
    fc_wire_real(wire, &iteration->velocity_gap_km_s);
    fc_wire_real(wire, &iteration->residual);
    fc_wire_real(wire, &iteration->total_dv_km_s);
}

static void wire_effort(fc_wire *wire, fc_effort *effort)
{
    fc_wire_i32(wire, &effort->level_one_iterations);
    fc_wire_i32(wire, &effort->level_two_iterations);
    fc_wire_i32(wire, &effort->first_plan_steps);
    fc_wire_i32(wire, &effort->steps);
    fc_wire_i32(wire, &effort->trim_iterations);
    fc_wire_i32(wire, &effort->candidates);
    fc_wire_bool(wire, &effort->warm);
    fc_wire_real(wire, &effort->first_plan_dv_km_s);
    fc_wire_count(wire, &effort->history_count, FC_MAX_HISTORY);
    for (int32_t i = 0; i < effort->history_count; i++) {
        wire_iteration(wire, &effort->history[i]);
    }
}

void fc_wire_plan(fc_wire *wire, fc_plan *plan)
{
    plan->outcome = (fc_outcome)fc_wire_byte(wire, (uint8_t)plan->outcome);
    fc_wire_u32(wire, &plan->given_up);
    wire_miss(wire, &plan->blocker);
    wire_flight(wire, &plan->flight);
    fc_wire_count(wire, &plan->patch_point_count, FC_MAX_PATCH_POINTS);
    for (int32_t i = 0; i < plan->patch_point_count; i++) {
        wire_patch_point(wire, &plan->patch_points[i]);
    }
    wire_effort(wire, &plan->effort);
}

static void wire_tcm(fc_wire *wire, fc_tcm *tcm)
{
    tcm->anchor = (fc_tcm_anchor)fc_wire_byte(wire, (uint8_t)tcm->anchor);
    fc_wire_i32(wire, &tcm->burn);
    fc_wire_real(wire, &tcm->offset_s);
    fc_wire_i32(wire, &tcm->engine);
}

static void wire_guidance_rules(fc_wire *wire, fc_guidance_rules *rules)
{
    fc_wire_real(wire, &rules->lead_s);
    fc_wire_real(wire, &rules->notice_s);
    fc_wire_real(wire, &rules->least_tcm_km_s);
    fc_wire_real(wire, &rules->corridor_rad);
    fc_wire_real(wire, &rules->site_rad);
    fc_wire_real(wire, &rules->lowest_floor_km);
    fc_wire_real(wire, &rules->extra_flight_time_s);
    fc_wire_real(wire, &rules->dv_margin_km_s);
    fc_wire_real(wire, &rules->flight_time_margin_s);
    fc_wire_real(wire, &rules->floor_margin_km);
    fc_wire_real(wire, &rules->gate_km);
    fc_wire_real(wire, &rules->gate_km_s);
    fc_wire_i32(wire, &rules->step_limit);
    fc_wire_bool(wire, &rules->steer);
    if (wire->version >= 2u) {
        fc_wire_real(wire, &rules->silence_s);
        fc_wire_real(wire, &rules->step_s);
        fc_wire_real(wire, &rules->navigation_km);
        fc_wire_real(wire, &rules->navigation_km_s);
        fc_wire_bool(wire, &rules->no_corrections);
        fc_wire_real(wire, &rules->pass_s);
        fc_wire_real(wire, &rules->pass_interval_s);
        fc_wire_real(wire, &rules->pass_margin_s);
        fc_wire_bool(wire, &rules->conics_only);
    }
}

/* One for each burn, and never fewer than six, so that the bytes are the same under any limits. */
static void wire_burn_engines(fc_wire *wire, int32_t engines[FC_MAX_BURNS], int32_t burn_count)
{
    const int32_t least = 6;
    for (int32_t i = 0; (i < least) || (i < burn_count); i++) {
        int32_t padding = 0;
        fc_wire_i32(wire, (i < FC_MAX_BURNS) ? &engines[i] : &padding);
    }
}

void fc_wire_mission(fc_wire *wire, fc_mission *mission)
{
    fc_wire_problem(wire, &mission->problem);
    wire_burn_engines(wire, mission->burn_engines, mission->problem.burn_count);
    fc_wire_count(wire, &mission->engine_count, FC_MAX_ENGINES);
    for (int32_t i = 0; i < mission->engine_count; i++) {
        wire_engine(wire, &mission->engines[i]);
    }
    fc_wire_count(wire, &mission->tcm_count, FC_MAX_TCMS);
    for (int32_t i = 0; i < mission->tcm_count; i++) {
        wire_tcm(wire, &mission->tcms[i]);
    }
    wire_guidance_rules(wire, &mission->rules);
}

void fc_wire_state_quality(fc_wire *wire, fc_state_quality *quality)
{
    for (int32_t i = 0; i < FC_COVARIANCE_TERMS; i++) {
        fc_wire_real(wire, &quality->covariance[i]);
    }
    fc_wire_optional(wire, &quality->reopened_s);
}

void fc_wire_report(fc_wire *wire, fc_report *report)
{
    fc_wire_state(wire, &report->navigation);
    fc_wire_real(wire, &report->mass_kg);
    fc_wire_real(wire, &report->propellant_kg);
    fc_wire_u32(wire, &report->lost_engines);
    fc_wire_real(wire, &report->sensed_dv_km_s);
    fc_wire_real(wire, &report->burn_duration_s);
    if (wire->version >= 2u) {
        fc_wire_bool(wire, &report->burning);
        fc_wire_state_quality(wire, &report->quality);
    }
}

void fc_wire_command(fc_wire *wire, fc_command *command)
{
    fc_wire_i32(wire, &command->id);
    fc_wire_i32(wire, &command->engine);
    fc_wire_real(wire, &command->ignition_s);
    fc_wire_real(wire, &command->dv_km_s);
    fc_wire_vec3(wire, &command->direction);
    fc_wire_vec3(wire, &command->direction_rate_1_s);
    fc_wire_real(wire, &command->throttle);
    fc_wire_real(wire, &command->duration_s);
    fc_wire_real(wire, &command->timeout_s);
}

void fc_wire_sensed_dv(fc_wire *wire, fc_sensed_dv *sensed)
{
    fc_wire_real(wire, &sensed->time_s);
    fc_wire_vec3(wire, &sensed->dv_km_s);
}

void fc_wire_steering(fc_wire *wire, fc_steering *steering)
{
    fc_wire_bool(wire, &steering->changed);
    fc_wire_bool(wire, &steering->stop);
    fc_wire_vec3(wire, &steering->direction);
    fc_wire_vec3(wire, &steering->direction_rate_1_s);
    fc_wire_real(wire, &steering->dv_to_go_km_s);
    fc_wire_real(wire, &steering->time_to_go_s);
    fc_wire_real(wire, &steering->thrust_share);
    fc_wire_u32(wire, &steering->notes);
}

static void wire_solve(fc_wire *wire, fc_solve_summary *solve)
{
    solve->outcome = (fc_outcome)fc_wire_byte(wire, (uint8_t)solve->outcome);
    fc_wire_u32(wire, &solve->given_up);
    wire_miss(wire, &solve->blocker);
    fc_wire_i32(wire, &solve->burn_count);
    fc_wire_i32(wire, &solve->iterations);
    fc_wire_i32(wire, &solve->steps);
    fc_wire_bool(wire, &solve->warm);
    fc_wire_bool(wire, &solve->adopted);
    fc_wire_real(wire, &solve->total_dv_km_s);
}

void fc_wire_decision(fc_wire *wire, fc_decision *decision)
{
    decision->action = (fc_action)fc_wire_byte(wire, (uint8_t)decision->action);
    fc_wire_real(wire, &decision->wake_s);
    fc_wire_command(wire, &decision->command);
    fc_wire_u32(wire, &decision->notes);
    fc_wire_u32(wire, &decision->given_up);
    fc_wire_count(wire, &decision->solve_count, FC_MAX_SOLVES);
    for (int32_t i = 0; i < decision->solve_count; i++) {
        wire_solve(wire, &decision->solves[i]);
    }
    if (wire->version >= 2u) {
        fc_wire_i32(wire, &decision->steps);
        fc_wire_optional(wire, &decision->entry_s);
        fc_wire_optional(wire, &decision->lowest_altitude_km);
        wire_landing(wire, &decision->landing);
        wire_window(wire, &decision->sightings);
    }
}
