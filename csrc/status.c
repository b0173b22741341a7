#include "flightcode/types.h"

const char *fc_status_text(fc_status status)
{
    /* End to end, in the order of fc_status, up to an empty one. */
    static const char phrases[] = "no error\0"
                                  "a required pointer is null\0"
                                  "the state is not finite, or is inside a body\0"
                                  "the mass, the propellant or an engine is not valid\0"
                                  "the count, order, times or sizes of the burns are not valid\0"
                                  "the entry targets are not valid\0"
                                  "a limit is not valid\0"
                                  "a setting is not valid\0"
                                  "the patch points or their constraints are not valid\0"
                                  "the plan does not belong to the problem\0"
                                  "the mission table is damaged, or is not one\0"
                                  "the mission table has a format that this build does not read\0"
                                  "the mission table is larger than this build allows\0"
                                  "a time lies outside the mission table\0"
                                  "the integration fell into a body or ran out of steps\0"
                                  "no solve has begun in this workspace\0"
                                  "guidance's memory, or its saved state, is damaged\0";
    size_t at = 0u;
    for (size_t passed = 0u; (passed < (size_t)status) && (phrases[at] != '\0'); passed++) {
        while (phrases[at] != '\0') {
            at++;
        }
        at++;
    }
    return (phrases[at] != '\0') ? &phrases[at] : "unknown status";
}
