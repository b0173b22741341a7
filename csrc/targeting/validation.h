/* Checks of what a caller hands to the targeter. Each returns FC_OK or the status that names the
 * faulty part. NaN fails every one. */
#ifndef FC_TARGETING_VALIDATION_H
#define FC_TARGETING_VALIDATION_H

#include "flightcode/targeter.h"

/* Also verifies the table. With `general`, the entry targets and the burns may be absent. */
fc_status fc_validate_problem(const fc_table *table, const fc_problem *problem, bool general);

fc_status fc_validate_settings(const fc_settings *settings);

fc_status fc_validate_patches(const fc_table *table, const fc_problem *problem,
                              const fc_patch_problem *patches);

fc_status fc_validate_plan(const fc_plan *plan);

fc_status fc_validate_burns(const fc_problem *problem, const fc_burn *burns);

#endif
