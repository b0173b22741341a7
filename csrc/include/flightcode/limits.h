/* Build-time limits. They size every structure, so the core and its callers must be compiled
 * with the same values, written as plain decimal numbers. Where they are not, the link fails.
 *
 * CMake makes an option of each `#ifndef` here. A new one also needs a place in FC_EACH_LIMIT, in
 * same_limits.h.
 */
#ifndef FLIGHTCODE_LIMITS_H
#define FLIGHTCODE_LIMITS_H

#ifndef FC_MAX_BURNS
#define FC_MAX_BURNS 6
#endif

#ifndef FC_MAX_PATCH_POINTS
#define FC_MAX_PATCH_POINTS 28
#endif

#ifndef FC_MAX_PATCH_CONSTRAINTS
#define FC_MAX_PATCH_CONSTRAINTS 8
#endif

#ifndef FC_MAX_NO_BURN_WINDOWS
#define FC_MAX_NO_BURN_WINDOWS 12
#endif

#ifndef FC_MAX_SITES
#define FC_MAX_SITES 8
#endif

/* Corners of a target line. */
#ifndef FC_MAX_LINE_POINTS
#define FC_MAX_LINE_POINTS 16
#endif

/* Segments of a mission table; the ground makes them a day long. */
#ifndef FC_MAX_TABLE_SEGMENTS
#define FC_MAX_TABLE_SEGMENTS 24
#endif

#ifndef FC_MAX_GRAVITY_DEGREE
#define FC_MAX_GRAVITY_DEGREE 20
#endif

/* Iterations kept in a plan's convergence history. */
#ifndef FC_MAX_HISTORY
#define FC_MAX_HISTORY 64
#endif

#ifndef FC_MAX_ENGINES
#define FC_MAX_ENGINES 4
#endif

#ifndef FC_MAX_TCMS
#define FC_MAX_TCMS 12
#endif

/* Past the upper bounds, the corrector's matrices would outgrow any flight computer. */
#if (FC_MAX_BURNS < 1) || (FC_MAX_BURNS > 32)
#error "FC_MAX_BURNS must be from 1 to 32"
#endif

#if (FC_MAX_PATCH_POINTS <= FC_MAX_BURNS) || (FC_MAX_PATCH_POINTS > 128)
#error "FC_MAX_PATCH_POINTS must be more than FC_MAX_BURNS, and at most 128"
#endif

#if (FC_MAX_PATCH_CONSTRAINTS < 1) || (FC_MAX_PATCH_CONSTRAINTS > 64)
#error "FC_MAX_PATCH_CONSTRAINTS must be from 1 to 64"
#endif

/* The factorial of twice the degree must fit a double. */
#if (FC_MAX_GRAVITY_DEGREE < 2) || (FC_MAX_GRAVITY_DEGREE > 80)
#error "FC_MAX_GRAVITY_DEGREE must be from 2 to 80"
#endif

/* Each has a bit of a 32-bit word. */
#if (FC_MAX_ENGINES < 1) || (FC_MAX_ENGINES > 31) || (FC_MAX_TCMS < 1) || (FC_MAX_TCMS > 31)
#error "FC_MAX_ENGINES and FC_MAX_TCMS must be from 1 to 31"
#endif

/* C has no empty arrays. */
#if (FC_MAX_NO_BURN_WINDOWS < 1) || (FC_MAX_SITES < 1) || (FC_MAX_LINE_POINTS < 1)
#error "FC_MAX_NO_BURN_WINDOWS, FC_MAX_SITES and FC_MAX_LINE_POINTS must be at least 1"
#endif

#if (FC_MAX_TABLE_SEGMENTS < 1) || (FC_MAX_HISTORY < 1)
#error "FC_MAX_TABLE_SEGMENTS and FC_MAX_HISTORY must be at least 1"
#endif

#include "flightcode/same_limits.h"

#endif
