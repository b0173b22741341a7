#include "guidance/passes.h"

#include "guidance/estimate.h"
#include "guidance/knowledge.h"

/* Sightings go on while the position's error is over this share of the distance. In low lunar orbit
 * a gravity field that the table lacks takes it there within the hour. */
#define LOOSE_SHARE 0.005

/* A pass over the Moon within so many floors is prepared for as a burn is. */
#define CLOSE_FLOORS 4.0

/* From the pass before the usual last TCM, they go on to the end: any report may call for a burn.
 */
#define LAST_HOURS_S (5.0 * FC_HOUR)

static bool needs_sightings_now(const fc_pilot *pilot)
{
    const fc_estimate *estimate = &pilot->navigation.estimate;
    return fc_is_blind(pilot) || estimate->lost || fc_filter_is_settling(pilot) ||
           (fc_uncertainty(estimate).km > (LOOSE_SHARE * fc_norm_of(&estimate->state.position_km)));
}

/* The regular pass that is under way, or else the next. */
static fc_window regular_pass(const fc_pilot *pilot)
{
    const fc_guidance_rules *rules = &pilot->mission.rules;
    const double first_s = pilot->mission.problem.state.time_s;
    if (!(rules->pass_interval_s > rules->pass_s)) {
        return (fc_window){first_s, FC_HUGE};
    }
    const double ended =
        (fc_now(pilot) - first_s + rules->pass_interval_s - rules->pass_s) / rules->pass_interval_s;
    const int32_t count = (int32_t)fc_min(ended, 1e9);
    const double start_s = first_s + ((double)count * rules->pass_interval_s);
    return (fc_window){start_s, start_s + rules->pass_s};
}

fc_window fc_choose_pass(const fc_pilot *pilot, double wake_s, double ignition_s)
{
    const fc_guidance_rules *rules = &pilot->mission.rules;
    const fc_watch *watch = &pilot->watch;
    if (!(rules->pass_s > 0.0)) {
        return (fc_window){0.0, 0.0};
    }
    double needed_s = ignition_s;
    if (watch->lowest_km < (CLOSE_FLOORS * rules->lowest_floor_km)) {
        needed_s = fc_min(needed_s, watch->lowest_s);
    }
    if (fc_reaches_earth(watch)) {
        needed_s = fc_min(needed_s, watch->state.time_s - LAST_HOURS_S);
    }
    fc_window pass = {needed_s - rules->pass_margin_s - rules->pass_s, FC_HUGE};
    const fc_window regular = regular_pass(pilot);
    if (needs_sightings_now(pilot)) {
        pass.start_s = fc_now(pilot);
    } else if (pass.start_s >= wake_s) {
        pass = regular;
    } else if (regular.end_s >= pass.start_s) {
        pass.start_s = fc_min(pass.start_s, regular.start_s);
    } else {
        /* this pass stands in for the regular one */
    }
    pass.start_s = fc_max(pass.start_s, fc_now(pilot));
    pass.end_s = fc_min(fc_min(pass.end_s, wake_s), ignition_s - rules->pass_margin_s);
    return (pass.end_s > pass.start_s) ? pass : (fc_window){0.0, 0.0};
}

void fc_note_pass(fc_pilot *pilot)
{
    fc_navigation *navigation = &pilot->navigation;
    const double end_s = fc_min(navigation->pass.end_s, fc_now(pilot));
    if (end_s > navigation->pass.start_s) {
        navigation->sighted_s = (fc_optional){true, end_s};
    }
}

double fc_clear_of_pass_s(const fc_pilot *pilot)
{
    const fc_optional sighted_s = pilot->navigation.sighted_s;
    return sighted_s.set ? (sighted_s.value + pilot->mission.rules.pass_margin_s) : -FC_HUGE;
}
