/* The burns that are still to fly, and the plan that holds them. */
#ifndef FC_GUIDANCE_COURSE_H
#define FC_GUIDANCE_COURSE_H

#include "guidance/pilot.h"

/* The burn of the plan that has this id, or NULL. */
const fc_burn *fc_planned_burn(const fc_pilot *pilot, int32_t id);

/* FC_HUGE where the plan has no such burn. */
double fc_planned_ignition_s(const fc_pilot *pilot, int32_t id);

/* That of the first pending burn; FC_HUGE where there is none. */
double fc_next_ignition_s(const fc_pilot *pilot);

/* What the pending burns come to in the plan, and what they use from the present mass. */
double fc_planned_dv_km_s(const fc_pilot *pilot);
double fc_planned_propellant_kg(const fc_pilot *pilot);

int32_t fc_take_added_id(fc_pilot *pilot);

/* The size limit of a burn that is not the mission's: the largest, where all of those have one. */
fc_optional fc_added_burn_limit(const fc_pilot *pilot);

/* Puts a correction first in line. There must be room. */
void fc_add_correction(fc_pilot *pilot, fc_pending_burn correction);

/* Takes it off again, if there is one. */
void fc_drop_correction(fc_pilot *pilot);

/* Strikes off the first pending burn, as flown or skipped at `time_s`. */
void fc_close_burn(fc_pilot *pilot, double time_s);

/* Brings the course up to date with what came of the order. */
void fc_account_for_burn(fc_pilot *pilot, double sensed_km_s, bool whole);

/* With the estimate up to date: what is left of a burn that fell short starts from there. */
void fc_resume_burn_here(fc_pilot *pilot);

/* Gives an engine's pending burns to the strongest that works, and withdraws their plan. */
void fc_move_burns_off(fc_pilot *pilot, int32_t engine);

/* The plan no longer stands, and a search for another may begin at once. */
void fc_withdraw_plan(fc_pilot *pilot, fc_plan_standing standing, uint32_t note);

#endif
