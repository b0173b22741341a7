/* Guidance's own prediction of the path, and the test of a navigation state against it. */
#ifndef FC_GUIDANCE_NAVIGATION_H
#define FC_GUIDANCE_NAVIGATION_H

#include "guidance/pilot.h"

/* One slice of the prediction toward the report's time, through the burn just sensed. True once
 * there is no more to do. */
bool fc_predict_to_report(fc_pilot *pilot);

/* One slice of a coast toward entry. True once there is no more to do. */
bool fc_predict_to_entry(fc_pilot *pilot);

/* Whether the coast to entry lies well inside the corridor. */
bool fc_coast_is_safe(const fc_pilot *pilot);

/* Takes the report's state as the vehicle's, or refuses it and takes the prediction. */
bool fc_accept_navigation(fc_pilot *pilot);

#endif
