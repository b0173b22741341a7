/* What a plan gives up, measured against the mission as it was asked. */
#ifndef FC_GUIDANCE_CONCESSIONS_H
#define FC_GUIDANCE_CONCESSIONS_H

#include "guidance/pilot.h"

/* The flags that the targeter itself may give up, and those of them that have a size. */
#define FC_TARGETER_CONCESSIONS                                                                    \
    (FC_GIVE_UP_TOTAL_DV | FC_GIVE_UP_FLIGHT_TIME | FC_GIVE_UP_AZIMUTH | FC_GIVE_UP_SITE)
#define FC_SIZED_CONCESSIONS 3

/* Flight time, azimuth, site. */
static inline uint32_t fc_concession_flag(int32_t concession)
{
    return FC_GIVE_UP_FLIGHT_TIME << (uint32_t)concession;
}

/* By how much a flight misses: in seconds for the flight time, and otherwise in tolerances. */
double fc_concession_size(const fc_pilot *pilot, const fc_flight *flight, uint32_t flag);

/* Whether a burn keeps to the mission's spacing and windows, and to a size. */
bool fc_keeps_burn_limits(const fc_pilot *pilot, double ready_s, fc_window burn, double dv_km_s,
                          fc_optional max_dv_km_s);

/* The flags of a plan for these burns. To spend a margin is to give up nothing. */
uint32_t fc_given_up_by(const fc_pilot *pilot, const fc_flight *flight, const fc_burn_list *burns);

/* Moves both ends of each target that has one of these flags outward, by so many tolerances. One
 * that then allows anything is dropped. Landing sites are widened afresh, from the windows that are
 * aimed at. */
void fc_widen_targets(const fc_pilot *pilot, uint32_t flags, double tolerances, fc_entry *entry);

#endif
