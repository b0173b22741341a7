/* A path of patch points, and the burns on it.
 *
 * The first point lies on the coast from the navigation state, and the last is entry. Every other
 * arc starts with a kick: an impulse, a finite burn, or, at a point with no burn, a gap in velocity
 * that Level II must remove.
 */
#ifndef FC_TARGETING_PATH_H
#define FC_TARGETING_PATH_H

#include "targeting/task.h"

/* A finite burn's kick points along its mid-burn thrust, and its length gives the duration by the
 * rocket equation. Unlike a direction and a cut-off time, it stays defined as the burn vanishes.
 * docs/method.md, (4) and (5). */
typedef struct {
    fc_vec3 kick_km_s;
    fc_vec3 steering_1_s; /* thrust is along unit(kick) + steering * (t - mid-burn) */
    double throttle;
} fc_control;

typedef struct {
    fc_patch_point patch;
    fc_control control;
} fc_point;

typedef struct {
    int32_t count;
    fc_point points[FC_MAX_PATCH_POINTS];
} fc_path;

/* A first-order change to every point: its members are differences. */
typedef struct {
    double time_s;
    fc_vec3 position_km, velocity_km_s;
    fc_control control;
} fc_point_move;

typedef struct {
    fc_point_move points[FC_MAX_PATCH_POINTS];
    double size; /* the largest relative change of a point's position or an arc's duration */
} fc_move;

/* A finite burn worked out for the mass that it starts with. */
typedef struct {
    fc_thrust_law law;
    double duration_s;
    double end_mass_kg;
} fc_firing;

/* NULL for a point with no finite burn. */
const fc_engine *fc_engine_at(const fc_task *task, const fc_point *point);

fc_firing fc_fire(const fc_engine *engine, const fc_control *control, double ignition_s,
                  double mass_kg);

/* Between a point's control and a plan's description of the same burn. */
void fc_list_burns(const fc_task *task, const fc_path *path, fc_burn *burns);
fc_control fc_control_of(const fc_burn *burn);

fc_point fc_plain_point(const fc_state *state);

/* False where the path is full. */
bool fc_insert_point(fc_path *path, int32_t index, const fc_point *point);
void fc_remove_point(fc_path *path, int32_t index);

/* Sets `path` to `base` plus a fraction of a move. */
void fc_apply_move(const fc_task *task, const fc_path *base, const fc_move *move, double fraction,
                   fc_path *path);

/* Copies a path's points into a plan. */
void fc_record_points(const fc_path *path, fc_plan *plan);

#endif
