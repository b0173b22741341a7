/* Events within one step, located on its dense output. */
#ifndef FC_DYNAMICS_EVENTS_H
#define FC_DYNAMICS_EVENTS_H

#include "dynamics/integrator.h"

typedef enum {
    FC_NO_EVENT,
    FC_SPHERE_EVENT, /* into or out of the Moon's sphere */
    FC_ENTRY_EVENT,
    FC_SURFACE_EVENT,
    FC_PERIAPSIS_EVENT
} fc_event_kind;

typedef struct {
    fc_event_kind kind;
    double time_s;
} fc_event;

/* The closest approach to the central body, where that lies inside the step. */
fc_event fc_find_periapsis(const fc_integrator *flight, const fc_node *from, const fc_node *to);

/* The first event that must end the step early, even one that is entered and left within it. */
fc_event fc_find_interruption(const fc_integrator *flight, const fc_node *from, const fc_node *to);

#endif
