/* The public structures on the wire: each member in the order of its header, and of a counted
 * array only the entries in use. A member that is newer than the wire's version is left out, and
 * reading leaves it as it was. */
#ifndef FC_RECORDS_RECORDS_H
#define FC_RECORDS_RECORDS_H

#include "flightcode/guidance.h"
#include "records/wire.h"

void fc_wire_vec3(fc_wire *wire, fc_vec3 *vector);
void fc_wire_state(fc_wire *wire, fc_state *state);
void fc_wire_optional(fc_wire *wire, fc_optional *optional);
void fc_wire_problem(fc_wire *wire, fc_problem *problem);
void fc_wire_settings(fc_wire *wire, fc_settings *settings);
void fc_wire_patch_problem(fc_wire *wire, fc_patch_problem *patches);
void fc_wire_plan(fc_wire *wire, fc_plan *plan);
void fc_wire_mission(fc_wire *wire, fc_mission *mission);
void fc_wire_state_quality(fc_wire *wire, fc_state_quality *quality);
void fc_wire_report(fc_wire *wire, fc_report *report);
void fc_wire_command(fc_wire *wire, fc_command *command);
void fc_wire_sensed_dv(fc_wire *wire, fc_sensed_dv *sensed);
void fc_wire_steering(fc_wire *wire, fc_steering *steering);
void fc_wire_decision(fc_wire *wire, fc_decision *decision);

#endif
