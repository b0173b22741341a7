/* PRIVATE. How the size of an fc_workspace follows from the limits. It is declared here only so
 * that a caller can allocate one, and the core checks at compile time that a solve fits. */
#ifndef FLIGHTCODE_WORKSPACE_SIZE_H
#define FLIGHTCODE_WORKSPACE_SIZE_H

#include "flightcode/plan.h"

/* A time for each patch point; a delta-v, a steering rate and a throttle for each burn. */
#define FC_MAX_VARIABLES (FC_MAX_PATCH_POINTS + (7 * FC_MAX_BURNS))

/* The variables that are not slides: the burns', and the times of the ends and of constrained
 * points. */
#define FC_MAX_TRIM_VARIABLES ((8 * FC_MAX_BURNS) + 2 + FC_MAX_PATCH_CONSTRAINTS)

/* Level II's constraints: entry and the costs, each burn's time, spacing, size and missed coast,
 * the floor on half of the arcs, and the caller's own. That is the usual need, not the worst case:
 * a path with more is passed over. Fewer still bind at once. */
#define FC_MAX_ROWS (10 + (4 * FC_MAX_BURNS) + (FC_MAX_PATCH_POINTS / 2) + FC_MAX_PATCH_CONSTRAINTS)
#define FC_MAX_ACTIVE_ROWS (10 + (3 * FC_MAX_BURNS) + FC_MAX_PATCH_CONSTRAINTS)

/* The matrices of fc_model, fc_active_set and fc_trim. */
#define FC_MODEL_WORDS                                                                             \
    (((FC_MAX_VARIABLES + 1) * (FC_MAX_VARIABLES + 10)) +                                          \
     ((FC_MAX_ROWS + 1) * (FC_MAX_VARIABLES + 5)))
#define FC_ACTIVE_SET_WORDS                                                                        \
    ((FC_MAX_ACTIVE_ROWS * ((2 * FC_MAX_VARIABLES) + FC_MAX_ACTIVE_ROWS + 9)) / 2)
#define FC_TRIM_WORDS (FC_MAX_TRIM_VARIABLES * (FC_MAX_TRIM_VARIABLES + (4 * FC_MAX_BURNS) + 4))

/* Raise one of these three where the solve gains a member: the first for one in each patch point or
 * arc, the second for one in each burn, and the last for any other. */
#define FC_WORKSPACE_POINT_WORDS 209
#define FC_WORKSPACE_BURN_WORDS 9
#define FC_WORKSPACE_FIXED_WORDS 3374

#define FC_WORDS_IN(type) ((int32_t)sizeof(type) / (int32_t)sizeof(double))

#define FC_WORKSPACE_WORDS                                                                         \
    ((2 * FC_WORDS_IN(fc_problem)) + FC_WORDS_IN(fc_plan) + FC_WORDS_IN(fc_flight) +               \
     FC_MODEL_WORDS + FC_ACTIVE_SET_WORDS + FC_TRIM_WORDS +                                        \
     (FC_WORKSPACE_POINT_WORDS * FC_MAX_PATCH_POINTS) + (FC_WORKSPACE_BURN_WORDS * FC_MAX_BURNS) + \
     FC_WORKSPACE_FIXED_WORDS)

#endif
