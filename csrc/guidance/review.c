#include "guidance/review.h"

#include "guidance/course.h"
#include "guidance/estimate.h"
#include "guidance/navigation.h"
#include "guidance/schedule.h"
#include "guidance/vehicle.h"

/* The closing check flew the burns from their planned states. The replan before ignition takes out
 * a drift of this share of the distance and of the speed, together, for a few m/s. */
#define LARGEST_DRIFT 0.03

/* For navigation's errors. */
#define FLOOR_SLACK_KM 5.0

static bool has_drifted(const fc_pilot *pilot, const fc_burn *next)
{
    const fc_watch *watch = &pilot->watch;
    if (!watch->at_ignition) {
        return (watch->fate == FC_ENTERS) || (watch->fate == FC_MEETS_MOON);
    }
    const fc_state *planned = &next->ignition;
    const fc_offset offset = fc_offset_of(pilot->table, &watch->ignition, planned);
    const double drift = (fc_norm_of(&offset.position_km) +
                          (fc_norm_of(&offset.velocity_km_s) * fc_time_scale_of(pilot, planned))) /
                         fc_norm_of(&planned->position_km);
    const fc_optional lowest_km = pilot->plan.flight.lowest_lunar_altitude_km;
    const double floor_km = fc_min(pilot->mission.problem.limits.lunar_altitude_km,
                                   lowest_km.set ? lowest_km.value : FC_HUGE);
    return !(drift < LARGEST_DRIFT) || (watch->lowest_before_km < (floor_km - FLOOR_SLACK_KM));
}

/* While the tanks leak, a plan that has lost its reserve may have a cheaper one behind it. */
static bool is_too_dear(const fc_pilot *pilot)
{
    const fc_optional usable_kg = fc_usable_propellant_kg(pilot);
    const double reserve_kg = pilot->vehicle.leaking ? fc_reserve_kg(pilot) : 0.0;
    return usable_kg.set && ((fc_planned_propellant_kg(pilot) + reserve_kg) > usable_kg.value);
}

void fc_review_plan(fc_pilot *pilot)
{
    const fc_burn_list *pending = &pilot->course.pending;
    if (!fc_plan_stands(pilot) || (pending->count == 0)) {
        return; /* the coast to entry is for the corrections to judge */
    }
    const fc_burn *next = fc_planned_burn(pilot, pending->burns[0].id);
    if ((next == NULL) || (next->ignition.time_s < fc_now(pilot))) {
        fc_withdraw_plan(pilot, FC_SPOILT, FC_SAW_STALE_PLAN);
    } else if (is_too_dear(pilot)) {
        fc_withdraw_plan(pilot, FC_SPOILT, FC_SAW_LOW_PROPELLANT);
    } else if (!fc_knows_where_it_is(pilot) && fc_is_due(pilot, next->ignition.time_s)) {
        fc_withdraw_plan(pilot, FC_ADRIFT, FC_HELD_BURN);
    } else if (has_drifted(pilot, next)) {
        /* After a burn that is no news: its errors always move the next one. */
        fc_withdraw_plan(pilot, FC_ADRIFT, pilot->course.replan_due ? 0u : FC_SAW_DRIFT);
    } else {
        /* it stands */
    }
}
