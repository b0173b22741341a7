#include "guidance/request.h"

#include "dynamics/target_line.h"
#include "guidance/concessions.h"
#include "guidance/course.h"
#include "guidance/floors.h"
#include "guidance/knowledge.h"
#include "guidance/landing.h"
#include "guidance/schedule.h"
#include "guidance/tcm_rules.h"
#include "guidance/vehicle.h"
#include "guidance/watch.h"

#define AIMED_TARGETS (FC_GIVE_UP_AZIMUTH | FC_GIVE_UP_SITE)

/* Of the delta-v limit and the propellant, no more than this share is kept back for margin. A
 * correction leaves up to half of the tanks to those that follow it. */
#define LARGEST_MARGIN_SHARE 0.1
#define LARGEST_SHARE_FOR_LATER 0.5

/* A plan with no flight-time limit ends this long before the table does. */
#define TABLE_MARGIN_S (3.0 * FC_HOUR)

/* How long a burn is put off for navigation, in lead times: past the next decision on it. */
#define POSTPONED_LEADS 4.0

/* Steps that a solve is given time for: several times what one that succeeds takes. A solve that
 * is only for a better plan gets no more than the last. */
#define STEPS_TO_CORRECT 120.0
#define STEPS_TO_PLAN 1500.0
#define STEPS_TO_IMPROVE 600.0
/* Kept back for the rest of the decision. */
#define STEPS_TO_CONCLUDE 40.0

/* With a low pass this near, the solves must not hold up a burn to safety. */
#define URGENT_S (2.0 * FC_HOUR)

/* The rung whose rules apply. */
static fc_rung kind_of(const fc_pilot *pilot)
{
    const fc_ladder *ladder = &pilot->ladder;
    return (ladder->rung == FC_RECLAIMING) ? ladder->adopted_rung : ladder->rung;
}

static bool plans_anew(fc_rung rung)
{
    return (rung != FC_ROUTINE) && (rung != FC_WIDENED) && (rung != FC_CORRIDOR_ALONE);
}

static bool is_last_resort(fc_rung rung)
{
    return (rung == FC_CORRIDOR_ALONE) || (rung >= FC_LAST_SAME_BURNS);
}

static bool reclaims_target(const fc_pilot *pilot)
{
    const fc_ladder *ladder = &pilot->ladder;
    return (ladder->rung == FC_RECLAIMING) &&
           ((fc_concession_flag(ladder->concession) & AIMED_TARGETS) != 0u);
}

static double steps_allowed_for(const fc_pilot *pilot)
{
    return plans_anew(kind_of(pilot)) ? STEPS_TO_PLAN : STEPS_TO_CORRECT;
}

static void set_standing_targets(const fc_pilot *pilot, fc_entry *entry)
{
    *entry = pilot->mission.problem.entry;
    fc_widen_sites(pilot, 0.0, entry);
    fc_widen_targets(pilot, pilot->ladder.given_up_before, FC_HUGE, entry);
}

int32_t fc_exact_targets(const fc_pilot *pilot)
{
    fc_entry entry;
    set_standing_targets(pilot, &entry);
    int32_t count = fc_has_line(&entry) ? 1 : 0;
    for (int32_t i = FC_ENTRY_FLIGHT_PATH_ANGLE; i < FC_ENTRY_QUANTITIES; i++) {
        count += (entry.target[i].set && (entry.target[i].low == entry.target[i].high)) ? 1 : 0;
    }
    return count;
}

static void set_targets(const fc_pilot *pilot, fc_rung rung, fc_entry *entry)
{
    const fc_burn_list *tried = &pilot->ladder.tried;
    set_standing_targets(pilot, entry);
    if (is_last_resort(rung) && !reclaims_target(pilot)) {
        fc_widen_targets(pilot, AIMED_TARGETS, FC_HUGE, entry);
    } else if ((rung == FC_WIDENED) || (rung >= FC_BARE_SAME_BURNS) ||
               (plans_anew(rung) && (tried->count == 1) && fc_leads_with_correction(tried))) {
        fc_widen_targets(pilot, AIMED_TARGETS, fc_widened_share(pilot), entry);
    } else {
        /* as they stand */
    }
    if ((tried->count == 1) && fc_leads_with_correction(tried)) {
        fc_widen_sites(pilot, fc_correction_slack(pilot), entry);
    }
}

int32_t fc_first_site(const fc_pilot *pilot)
{
    return (pilot->ladder.rung == FC_RECLAIMING) ? pilot->plan.flight.landing.site
                                                 : pilot->ladder.site_before;
}

/* Only a rung that plans anew, and for want of a plan, may divert. */
static void offer_sites(const fc_pilot *pilot, fc_entry *entry)
{
    const fc_rung rung = pilot->ladder.rung;
    fc_put_site_first(fc_first_site(pilot), entry);
    if ((entry->site_count > 0) && ((rung < FC_SAME_BURNS) || (rung == FC_RECLAIMING))) {
        entry->site_count = 1;
    }
}

static fc_optional propellant_for(const fc_pilot *pilot, fc_rung rung)
{
    const fc_burn_list *tried = &pilot->ladder.tried;
    const bool corrects = (tried->count == 1) && fc_leads_with_correction(tried);
    fc_optional usable_kg = fc_usable_propellant_kg(pilot);
    if (!is_last_resort(rung) && (corrects || plans_anew(rung))) {
        const double share = corrects ? LARGEST_SHARE_FOR_LATER : LARGEST_MARGIN_SHARE;
        usable_kg.value -= fc_min(fc_reserve_kg(pilot), share * usable_kg.value);
    }
    return usable_kg;
}

static fc_limits limits_for(const fc_pilot *pilot, fc_rung rung)
{
    const fc_guidance_rules *rules = &pilot->mission.rules;
    fc_limits limits = pilot->mission.problem.limits;
    fc_optional *dv_km_s = &limits.total_dv_km_s;
    dv_km_s->value -= pilot->vehicle.spent_dv_km_s;
    dv_km_s->set = dv_km_s->set && (dv_km_s->value > 0.0) && !is_last_resort(rung) &&
                   ((pilot->ladder.given_up_before & FC_GIVE_UP_TOTAL_DV) == 0u);
    limits.latest_entry_s.value += pilot->course.extra_flight_time_s;
    if (plans_anew(rung) && (rung < FC_BARE_SAME_BURNS)) {
        dv_km_s->value -= fc_min(rules->dv_margin_km_s, LARGEST_MARGIN_SHARE * dv_km_s->value);
        if (!pilot->mission.problem.entry.target[FC_ENTRY_TIME].set) {
            limits.latest_entry_s.value -= rules->flight_time_margin_s;
        }
    }
    if (is_last_resort(rung)) {
        limits.latest_entry_s =
            (fc_optional){plans_anew(rung), pilot->table->end_s - TABLE_MARGIN_S};
    }
    limits.propellant_kg = propellant_for(pilot, rung);
    limits.lunar_altitude_km = fc_path_floor_km(pilot, rung);
    limits.missed_burn_altitude_km = fc_missed_burn_floor_km(pilot, rung);
    return limits;
}

/* The vehicle has had its notice of a set time, so only the decision's own length can move one. */
static fc_optional ignition_for(const fc_pilot *pilot, fc_rung rung, const fc_pending_burn *burn)
{
    const bool main = burn->role == FC_MAIN_BURN;
    const fc_order *order = &pilot->order;
    const bool missed = (order->stage != FC_NO_ORDER) && (order->command.id == burn->id) &&
                        (order->command.ignition_s <= fc_now(pilot));
    const bool ahead = (burn->time_s.value >= fc_now(pilot)) && !missed;
    const bool kept = burn->time_s.set && (!main || ((rung < FC_BARE_SAME_BURNS) && ahead));
    const double soonest_s = fc_clock_after(pilot, steps_allowed_for(pilot));
    return (fc_optional){kept, fc_max(burn->time_s.value, soonest_s)};
}

static void add_burns(const fc_pilot *pilot, fc_rung rung, fc_problem *problem)
{
    const fc_burn_list *tried = &pilot->ladder.tried;
    problem->burn_count = tried->count;
    for (int32_t i = 0; i < tried->count; i++) {
        const fc_pending_burn *burn = &tried->burns[i];
        fc_burn_request *request = &problem->burns[i];
        *request = (fc_burn_request){.id = burn->id,
                                     .finite = burn->engine >= 0,
                                     .time_s = ignition_for(pilot, rung, burn),
                                     .max_dv_km_s = burn->max_dv_km_s};
        request->max_dv_km_s.set = burn->max_dv_km_s.set && (rung < FC_CORRIDOR_ALONE);
        if (request->finite) {
            request->engine = fc_engine_now(pilot, burn->engine);
        }
    }
}

static double earliest_ignition_s(const fc_pilot *pilot)
{
    const double noticed_s = fc_noticed_s(pilot, steps_allowed_for(pilot));
    const fc_burn_list *tried = &pilot->ladder.tried;
    const fc_optional set_s = ignition_for(pilot, kind_of(pilot), &tried->burns[0]);
    return set_s.set ? set_s.value : noticed_s;
}

/* Windows and spacing yield in the last resort, and to a correction that could not wait for them.
 */
static void limit_burn_times(const fc_pilot *pilot, fc_rung rung, fc_problem *problem)
{
    fc_limits *limits = &problem->limits;
    const fc_pending_burn *first = &pilot->ladder.tried.burns[0];
    double earliest_s = earliest_ignition_s(pilot);
    if ((rung >= FC_LAST_SAME_BURNS) ||
        ((first->role != FC_MAIN_BURN) &&
         (fc_first_free_s(pilot, first->time_s.value) > first->time_s.value))) {
        limits->window_count = 0;
        limits->burn_spacing_s = 0.0;
    } else {
        earliest_s = fc_max(earliest_s, pilot->vehicle.ready_s);
    }
    if (rung == FC_POSTPONED) {
        earliest_s =
            fc_max(earliest_s, fc_now(pilot) + (POSTPONED_LEADS * pilot->mission.rules.lead_s));
    }
    limits->earliest_ignition_s = (fc_optional){true, earliest_s};
}

/* The concession being won back is cut to what is asked, those before it are held to what the plan
 * takes, and those after it are left as free as they were. */
static void hold_concessions(const fc_pilot *pilot, fc_problem *problem)
{
    const fc_ladder *ladder = &pilot->ladder;
    const fc_mission *mission = &pilot->mission;
    for (int32_t i = 0; i < FC_SIZED_CONCESSIONS; i++) {
        const uint32_t flag = fc_concession_flag(i);
        const double taken = fc_concession_size(pilot, &pilot->plan.flight, flag);
        const double size = (i == ladder->concession)
                                ? ladder->asked
                                : ((i < ladder->concession) ? taken : FC_HUGE);
        if ((pilot->course.given_up & flag) == 0u) {
            /* It stands as the mission asked, though the last resort had left it free. */
            if ((flag == FC_GIVE_UP_FLIGHT_TIME) && mission->problem.limits.latest_entry_s.set &&
                is_last_resort(ladder->adopted_rung)) {
                problem->limits.latest_entry_s = mission->problem.limits.latest_entry_s;
            }
        } else if (flag == FC_GIVE_UP_FLIGHT_TIME) {
            problem->limits.latest_entry_s.value =
                mission->problem.limits.latest_entry_s.value +
                ((size > 0.0) ? size : -mission->rules.flight_time_margin_s);
        } else {
            fc_widen_targets(pilot, flag, size, &problem->entry);
        }
    }
    const bool unguarded = is_last_resort(ladder->adopted_rung) && reclaims_target(pilot);
    problem->limits.total_dv_km_s =
        (fc_optional){(ladder->asked > 0.0) || unguarded, ladder->dearest_km_s};
}

/* A correction of the watch's own starts from the estimate that called for it. */
static fc_state start_of(const fc_pilot *pilot)
{
    const fc_state *fix = &pilot->navigation.fix;
    const bool fresh = !fc_is_blind(pilot) && (fix->time_s == fc_best_state(pilot)->time_s);
    return (fresh && (pilot->ladder.tried.burns[0].role != FC_UNSCHEDULED_CORRECTION))
               ? *fix
               : *fc_best_state(pilot);
}

fc_problem fc_rung_problem(const fc_pilot *pilot)
{
    const fc_rung rung = kind_of(pilot);
    fc_problem problem = {.state = start_of(pilot),
                          .mass_kg = pilot->vehicle.mass_kg,
                          .limits = limits_for(pilot, rung)};
    set_targets(pilot, rung, &problem.entry);
    add_burns(pilot, rung, &problem);
    limit_burn_times(pilot, rung, &problem);
    if (pilot->ladder.rung == FC_RECLAIMING) {
        hold_concessions(pilot, &problem);
    }
    offer_sites(pilot, &problem.entry);
    return problem;
}

/* A solve must end before its own first burn could start, and before that of a plan in hand. */
static int32_t steps_in_time(const fc_pilot *pilot)
{
    const fc_guidance_rules *rules = &pilot->mission.rules;
    const fc_rung rung = pilot->ladder.rung;
    double steps = (double)rules->step_limit;
    if ((rung == FC_POSTPONED) || (rung == FC_RECLAIMING)) {
        steps = fc_min(steps, STEPS_TO_IMPROVE);
    }
    if (rules->step_s > 0.0) {
        double deadline_s = earliest_ignition_s(pilot);
        if (pilot->ladder.has_new_plan) {
            deadline_s = fc_min(deadline_s, fc_next_ignition_s(pilot));
        }
        if (fc_sees_low_pass(pilot) && (pilot->watch.lowest_s < (fc_now(pilot) + URGENT_S))) {
            deadline_s =
                fc_min(deadline_s, fc_max(fc_now(pilot) + rules->notice_s,
                                          pilot->begun_s + (STEPS_TO_CORRECT * rules->step_s)));
        }
        steps = fc_min(steps, ((deadline_s - fc_clock_after(pilot, 0.0)) / rules->step_s) -
                                  STEPS_TO_CONCLUDE);
    }
    return (int32_t)fc_max(steps, 0.0);
}

fc_settings fc_rung_settings(const fc_pilot *pilot)
{
    const fc_guidance_rules *rules = &pilot->mission.rules;
    const fc_rung rung = pilot->ladder.rung;
    fc_settings settings = fc_default_settings();
    settings.trim = plans_anew(rung);
    settings.steer = rules->steer;
    settings.conics_only = rules->conics_only;
    settings.keep_first_site = pilot->ladder.held_site;
    settings.step_limit = steps_in_time(pilot);
    settings.extra_flight_time_s =
        fc_max(rules->extra_flight_time_s - pilot->course.extra_flight_time_s, 0.0);
    settings.may_give_up = plans_anew(rung) ? FC_TARGETER_CONCESSIONS : FC_GIVE_UP_TOTAL_DV;
    if ((rung == FC_POSTPONED) || is_last_resort(rung)) {
        settings.may_give_up = 0u; /* FC_RECLAIMING too */
    }
    return settings;
}
