#include "guidance/schedule.h"

#include "guidance/tcm_rules.h"
#include "guidance/vehicle.h"

const fc_burn *fc_planned_burn(const fc_pilot *pilot, int32_t id)
{
    const fc_flight *flight = &pilot->plan.flight;
    for (int32_t i = 0; i < flight->burn_count; i++) {
        if (flight->burns[i].id == id) {
            return &flight->burns[i];
        }
    }
    return NULL;
}

static double planned_ignition_s(const fc_pilot *pilot, int32_t id)
{
    const fc_burn *burn = fc_planned_burn(pilot, id);
    return (burn != NULL) ? burn->ignition.time_s : FC_HUGE;
}

double fc_next_ignition_s(const fc_pilot *pilot)
{
    const fc_burn_list *pending = &pilot->pending;
    return (pending->count > 0) ? planned_ignition_s(pilot, pending->burns[0].id) : FC_HUGE;
}

void fc_shorten_planned_burn(fc_pilot *pilot)
{
    const fc_command *fired = &pilot->fired;
    fc_burn *burns = pilot->plan.flight.burns;
    fc_burn *burn = &burns[fc_planned_burn(pilot, fired->id) - burns];
    const double made = pilot->report.sensed_dv_km_s / fc_max(fired->dv_km_s, 1.0 / FC_HUGE);
    const double made_s = made * fired->duration_s;
    burn->ignition = pilot->state;
    burn->duration_s -= made_s;
    burn->direction = fc_unit(fc_add_scaled(fired->direction, made_s, fired->direction_rate_1_s));
    burn->delta_v_km_s = fc_scale(
        (1.0 - made) * fired->dv_km_s,
        fc_unit(fc_add_scaled(burn->direction, 0.5 * burn->duration_s, fired->direction_rate_1_s)));
}

static double anchor_s(const fc_pilot *pilot, const fc_tcm *tcm)
{
    const fc_burn_list *pending = &pilot->pending;
    switch (tcm->anchor) {
    case FC_FROM_BURN:
        return pilot->flown_s[tcm->burn].set ? pilot->flown_s[tcm->burn].value
                                             : planned_ignition_s(pilot, tcm->burn);
    case FC_FROM_LAST_BURN:
        return (pending->count > 0)
                   ? planned_ignition_s(pilot, pending->burns[pending->count - 1].id)
                   : pilot->last_flown_s.value;
    case FC_FROM_ENTRY:
        return pilot->plan.flight.end.time_s;
    default:
        return 0.0;
    }
}

static double scheduled_s(const fc_pilot *pilot, int32_t index)
{
    const fc_tcm *tcm = &pilot->mission.tcms[index];
    return anchor_s(pilot, tcm) + tcm->offset_s;
}

/* The first time from `time_s` that leaves lead_s for the burn before any no-burn window. */
static double first_free_s(const fc_pilot *pilot, double time_s)
{
    const fc_limits *limits = &pilot->mission.problem.limits;
    const fc_guidance_rules *rules = &pilot->mission.rules;
    double free_s = fc_max(time_s, fc_max(fc_now(pilot) + rules->notice_s, pilot->ready_s));
    for (int32_t pass = 0; pass < limits->window_count; pass++) {
        for (int32_t i = 0; i < limits->window_count; i++) {
            const fc_window *window = &limits->no_burn_windows[i];
            if ((free_s > (window->start_s - rules->lead_s)) && (free_s <= window->end_s)) {
                free_s = window->end_s + FC_TCM_AFTER_WINDOW_S;
            }
        }
    }
    return free_s;
}

int32_t fc_next_tcm(const fc_pilot *pilot, int32_t except, double *time_s)
{
    const fc_mission *mission = &pilot->mission;
    const double clear_s =
        (FC_TCM_CLEAR_LEADS * mission->rules.lead_s) + mission->problem.limits.burn_spacing_s;
    double soonest_s = fc_min(fc_next_ignition_s(pilot) - clear_s,
                              pilot->plan.flight.end.time_s - mission->rules.lead_s);
    int32_t next = FC_NO_TCM;
    for (int32_t i = 0; i < mission->tcm_count; i++) {
        const double free_s = first_free_s(pilot, scheduled_s(pilot, i));
        if ((i != except) && ((pilot->tcms_done & fc_bit(i)) == 0u) && (free_s < soonest_s) &&
            (fc_tcm_engine(pilot, i) != FC_NO_ENGINE)) {
            next = i;
            soonest_s = free_s;
        }
    }
    *time_s = soonest_s;
    return next;
}

void fc_drop_passed_tcms(fc_pilot *pilot)
{
    for (int32_t i = 0; i < pilot->mission.tcm_count; i++) {
        if (scheduled_s(pilot, i) < fc_now(pilot)) {
            pilot->tcms_done |= fc_bit(i);
        }
    }
}
