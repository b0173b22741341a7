/* The engines, and what a report says of the burn just flown. */
#ifndef FC_GUIDANCE_VEHICLE_H
#define FC_GUIDANCE_VEHICLE_H

#include "guidance/pilot.h"

/* The strongest or weakest engine that works. FC_IMPULSE for a mission that has no engines, and
 * FC_NO_ENGINE where all are lost. */
int32_t fc_working_engine(const fc_pilot *pilot, bool strongest);

/* The engine that flies a TCM, or FC_NO_ENGINE. */
int32_t fc_tcm_engine(const fc_pilot *pilot, int32_t tcm);

/* A burn as the targeter is asked for it, at the thrust last sensed. */
fc_burn_request fc_request_for(const fc_pilot *pilot, const fc_pending_burn *burn);

/* Takes in the report's news of the vehicle, and moves pending burns off failed engines. */
void fc_note_vehicle(fc_pilot *pilot);

/* Strikes a burn off, as flown or skipped at `time_s`. */
void fc_close_burn(fc_pilot *pilot, int32_t id, double time_s);

#endif
