/* Build-time limits. They size every structure, so the core and its callers must be compiled
 * with the same values. */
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

#endif
