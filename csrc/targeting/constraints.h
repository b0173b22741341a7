/* Level II's constraints other than continuity, as rows of the model at the sweep's present point.
 * Limits are aimed at with a small margin, so that the closing check finds them kept. */
#ifndef FC_TARGETING_CONSTRAINTS_H
#define FC_TARGETING_CONSTRAINTS_H

#include "targeting/model.h"

/* A row's tag tells it from the others, and is the same from one iteration to the next. */
typedef enum {
    FC_ROW_ENTRY,
    FC_ROW_FLIGHT_TIME,
    FC_ROW_FLOOR,
    FC_ROW_IGNITION,
    FC_ROW_SPACING,
    FC_ROW_CUTOFF,
    FC_ROW_BURN_SIZE,
    FC_ROW_THROTTLE,
    FC_ROW_NO_KICK,
    FC_ROW_PATCH,
    FC_ROW_SHRINKING,
    FC_ROW_COST /* total delta-v or propellant, which trimming can meet where Level II cannot */
} fc_row_kind;

#define FC_ROWS_A_PATCH_CONSTRAINT 8

static inline int32_t fc_tag(fc_row_kind kind, int32_t index)
{
    return (1024 * (int32_t)kind) + index;
}

static inline bool fc_is_cost(const fc_row *row)
{
    return row->tag >= fc_tag(FC_ROW_COST, 0);
}

/* The slopes of a kick's length; zero where it has none. */
static inline fc_vec3 fc_size_slopes(fc_vec3 kick_km_s)
{
    return fc_scale(1.0 / fc_sqrt(fc_dot(kick_km_s, kick_km_s) + 1e-24), kick_km_s);
}

/* Adds a row that holds `value` within `allowed`, in units of `unit`, and returns its affine
 * function, to which the caller adds the slopes divided by that unit. */
double *fc_add_row(fc_model *model, int32_t tag, double value, fc_range allowed, double unit);

static inline fc_range fc_at_least(double low)
{
    return (fc_range){true, low, FC_HUGE};
}

static inline fc_range fc_at_most(double high)
{
    return (fc_range){true, -FC_HUGE, high};
}

static inline fc_range fc_exactly(double value)
{
    return (fc_range){true, value, value};
}

/* The units of rows: changes of about these sizes are comparably hard to make. */
#define FC_UNIT_TIME_S 3e4
#define FC_UNIT_SPEED_KM_S 1.0

void fc_constrain_point(fc_model *model, const fc_task *task, const fc_path *path,
                        const fc_arc *arc);

/* A length has no slope at zero, so a burn that must vanish is held by its components. */
void fc_hold_kick_at_zero(fc_model *model, const fc_point *point);

/* After the sweep has crossed the present point's arc, and its burn. */
void fc_constrain_floor(fc_model *model, const fc_task *task, const fc_arc *arc);
void fc_constrain_cutoff(fc_model *model, const fc_task *task, const fc_point *point);

void fc_constrain_end(fc_model *model, const fc_task *task, const fc_point *point,
                      const fc_arc *arc);

#endif
