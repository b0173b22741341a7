/* The engines and the tanks. */
#ifndef FC_GUIDANCE_VEHICLE_H
#define FC_GUIDANCE_VEHICLE_H

#include "guidance/pilot.h"

bool fc_engine_works(const fc_pilot *pilot, int32_t engine);

/* The strongest or weakest engine that works. FC_IMPULSE for a mission that has no engines, and
 * FC_NO_ENGINE where all are lost. */
int32_t fc_working_engine(const fc_pilot *pilot, bool strongest);

/* The engine that flies a scheduled TCM, or FC_NO_ENGINE. */
int32_t fc_tcm_engine(const fc_pilot *pilot, int32_t tcm);

/* The weakest engine if it makes this delta-v in this time, or else the strongest. */
int32_t fc_engine_for(const fc_pilot *pilot, double dv_km_s, double within_s);

/* At the thrust last sensed. */
fc_engine fc_engine_now(const fc_pilot *pilot, int32_t engine);

/* The rocket equation. An impulse uses none. */
double fc_propellant_for(const fc_pilot *pilot, int32_t engine, double mass_kg, double dv_km_s);

/* What a plan may use: absent where neither the reports nor the mission say. */
fc_optional fc_usable_propellant_kg(const fc_pilot *pilot);

/* The delta-v that it would give on an engine; FC_HUGE where it is not known. */
double fc_dv_left_km_s(const fc_pilot *pilot, int32_t engine);

/* The propellant for the margin of delta-v, once the tanks are nearly empty. */
double fc_reserve_kg(const fc_pilot *pilot);

/* Takes in the report's clock, mass, propellant and lost engines. `burnt_kg` is what the burn that
 * it tells of has used. True where the vehicle is not the one that a solve under way was given. */
bool fc_note_vehicle(fc_pilot *pilot, const fc_report *report, double burnt_kg);

#endif
