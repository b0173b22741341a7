/* Checks of what a caller hands to guidance. Each returns FC_OK or the status that names the faulty
 * part. NaN fails every one. */
#ifndef FC_GUIDANCE_VALIDATION_H
#define FC_GUIDANCE_VALIDATION_H

#include "guidance/pilot.h"

/* Also verifies the table. */
fc_status fc_validate_mission(const fc_table *table, const fc_mission *mission);

/* A plan has no checksum, but says each thing twice: damage shows as a disagreement. */
fc_status fc_validate_stored_plan(const fc_pilot *pilot, const fc_plan *stored);

fc_status fc_validate_report(const fc_pilot *pilot, const fc_report *report);

#endif
