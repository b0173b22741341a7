#include "flightcode/types.h"

const char *fc_status_text(fc_status status)
{
    static const char phrases[][64] = {
        "no error",
        "a required pointer is null",
        "the state is not finite, or is inside a body",
        "the mass, the propellant or an engine is not valid",
        "the count, order, times or sizes of the burns are not valid",
        "the entry targets are not valid",
        "a limit is not valid",
        "a setting is not valid",
        "the patch points or their constraints are not valid",
        "the plan does not belong to the problem",
        "the mission table is damaged, or is not one",
        "the mission table has a format that this build does not read",
        "the mission table is larger than this build allows",
        "a time lies outside the mission table",
        "the integration fell into a body or ran out of steps",
        "no solve has begun in this workspace",
        "guidance's memory, or its saved state, is damaged"};
    const size_t index = (size_t)status;
    return (index < (sizeof phrases / sizeof phrases[0])) ? phrases[index] : "unknown status";
}
