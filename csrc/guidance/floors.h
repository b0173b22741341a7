/* The two lunar floors that guidance asks of a solve. Each yields to what no burn can change. */
#ifndef FC_GUIDANCE_FLOORS_H
#define FC_GUIDANCE_FLOORS_H

#include "guidance/pilot.h"

/* Along the path as flown. Never under lowest_floor_km. */
double fc_path_floor_km(const fc_pilot *pilot, fc_rung rung);

/* On the coast from a burn that is lost. Absent where none can be kept. */
fc_optional fc_missed_burn_floor_km(const fc_pilot *pilot, fc_rung rung);

#endif
