/* An itinerary: a return of up to three impulses, as the few numbers that a search may change.
 *
 * It makes up to three of these stops, in this order. A direct return is a lead, and perhaps a late
 * impulse.
 *
 *     lead      an impulse on the coast
 *     junction  where the flight back from the flyby meets the flight forward from the coast or the
 *               lead: the difference of their velocities is its impulse
 *     flyby     a state near the Moon, and an impulse there
 *     late      an impulse on the way home
 *
 * A path through a close flyby is too sensitive to be aimed from its start. Flown both ways from
 * the flyby, each half changes gently. The flyby, and a junction after a lead, may have no burn.
 */
#ifndef FC_TARGETING_GUESS_NUMERICAL_ITINERARY_H
#define FC_TARGETING_GUESS_NUMERICAL_ITINERARY_H

#include "dynamics/conic.h"
#include "targeting/task.h"

typedef enum { FC_LEAD, FC_JUNCTION, FC_FLYBY, FC_LATE, FC_STOPS } fc_stop_kind;

/* In axes that turn with the Moon, so that a later flyby leaves the same way. */
typedef struct {
    fc_vec3 up, along; /* unit vectors: the position, and the motion square to it */
    double radius_km;
    double climb;                           /* the flight path angle on arrival */
    double arriving_km2_s2, leaving_km2_s2; /* twice the energy */
    double pitch, yaw;                      /* by which the impulse turns the velocity */
} fc_flyby;

typedef struct {
    bool has[FC_STOPS];
    bool burns[FC_STOPS]; /* at a stop with no burn, any impulse is a miss */
    int32_t first_burn;   /* the problem's burn that the first impulse stands for */
    double time_s[FC_STOPS];
    fc_vec3 lead_km_s, late_km_s;
    fc_flyby flyby;
} fc_itinerary;

/* An itinerary changes by a vector, in units that are each about as far as a linear model reaches.
 * It has four members for a lead or a late impulse, one for a junction, and ten for a flyby. */
#define FC_MAX_CHANGES 15

/* What sets those units: the time scale and the speed at each stop. */
typedef struct {
    double time_s[FC_STOPS];
    double speed_km_s[FC_STOPS];
} fc_pace;

/* The problem's burn that a stop stands for, or FC_NO_BURN. FC_STOPS gives the first one after. */
int32_t fc_burn_at(const fc_itinerary *itinerary, fc_stop_kind stop);

int32_t fc_change_count(const fc_itinerary *itinerary);

/* Holds each time where the problem sets it, and within `open` otherwise. */
void fc_keep_times(const fc_task *task, fc_window open, fc_itinerary *itinerary);

void fc_change_itinerary(const fc_pace *pace, const double *change, fc_itinerary *itinerary);

/* Between a flyby and the lunar states just before and after its impulse. */
void fc_flyby_states(const fc_task *task, const fc_itinerary *itinerary, fc_state *before,
                     fc_state *after);
void fc_set_flyby(const fc_task *task, const fc_state *before, fc_vec3 leaving_km_s,
                  fc_itinerary *itinerary);

#endif
