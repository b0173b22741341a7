/* The flight of one arc, from its kick to the next patch point's time, with its partials. */
#ifndef FC_TARGETING_CORRECT_ARC_H
#define FC_TARGETING_CORRECT_ARC_H

#include "targeting/path.h"

/* An arc's map: docs/method.md, (1) and (6). Its rows are the end position and velocity, then the
 * lowest lunar radius; its columns start at these indices. States vary at a fixed time. */
#define FC_MAP_LOWEST 6
#define FC_MAP_ROWS 7
#define FC_MAP_STATE 0 /* before the kick */
#define FC_MAP_KICK 6
#define FC_MAP_STEERING 9
#define FC_MAP_THRUST 12 /* the logarithm of thrust over the mass at ignition */
#define FC_MAP_START_TIME 13
#define FC_MAP_COLUMNS 14

/* A smaller burn lasts too short a time for the clock to resolve, and flies as an impulse. */
#define FC_LEAST_FINITE_KICK_KM_S 1e-7

typedef struct {
    fc_vec3 arrival_km_s;     /* at the arc's own start, before the kick */
    fc_vec3 kick_change_km_s; /* what Level I added to the kick that it was given */
    double mass_kg, end_mass_kg;
    double burn_s;
    double lowest_radius_km;
    double lowest_rate_km_s; /* the radial speed, where the lowest point is the end */
    double map[FC_MAP_ROWS][FC_MAP_COLUMNS];
} fc_arc;

typedef struct {
    double tolerance;
    double end_s;
    double share; /* of the burn's duration that is flown */
    bool burning;
    double burn_time_scales, burn_lowest_s;
    bool has_waypoint;
    fc_state waypoint; /* a good place to split the arc, should it be too long */
    double waypoint_time_scales;
} fc_arc_flight;

/* How much longer a finite burn lasts for each km/s more: its end mass over its thrust. */
static inline double fc_duration_per_kick(const fc_engine *engine, const fc_control *control,
                                          const fc_arc *arc)
{
    return 1e3 * arc->end_mass_kg / (control->throttle * engine->thrust_n);
}

/* The arc needs its arrival velocity and mass. False where a burn would outlast it. */
bool fc_launch_arc(fc_arc_flight *run, fc_task *task, const fc_point *point, double end_s,
                   fc_arc *arc);

/* The same, but a finite burn stops after a share of its duration, and the arc ends `coast_s` after
 * that. The map holds that share fixed. At a share of zero no burn is made, of either kind. */
void fc_launch_stopped_arc(fc_arc_flight *run, fc_task *task, const fc_point *point, double share,
                           double coast_s, fc_arc *arc);

/* The slopes, by a map's columns, of the time at which the burn of such an arc stops. */
void fc_stop_time_slopes(const fc_arc_flight *run, const fc_task *task, const fc_point *point,
                         const fc_arc *arc, double slopes[FC_MAP_COLUMNS]);

/* When finished, the task's flight holds the end state. */
fc_advance_result fc_advance_arc(fc_arc_flight *run, fc_task *task, const fc_point *point,
                                 fc_arc *arc);

/* How long a finished arc is, for Level I's conditioning: from mid-burn, in time scales. */
static inline double fc_arc_time_scales(const fc_arc_flight *run, const fc_task *task)
{
    return (0.5 * run->burn_time_scales) + task->flight.time_scales_flown;
}

#endif
