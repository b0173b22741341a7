/* The rows of Level II's model: their tags and units, and how a constraint adds one. */
#ifndef FC_TARGETING_CORRECT_ROWS_H
#define FC_TARGETING_CORRECT_ROWS_H

#include "targeting/correct/model.h"

/* A row's tag tells it from the others, and is the same from one iteration to the next. */
typedef enum {
    FC_ROW_ENTRY,
    FC_ROW_FLIGHT_TIME,
    FC_ROW_FLOOR,
    FC_ROW_MISSED_BURN,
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

#define FC_TAGS_A_KIND 1024
#define FC_ROWS_A_PATCH_CONSTRAINT 8

static inline int32_t fc_tag(fc_row_kind kind, int32_t index)
{
    return (FC_TAGS_A_KIND * (int32_t)kind) + index;
}

static inline bool fc_is_cost(const fc_row *row)
{
    return row->tag >= fc_tag(FC_ROW_COST, 0);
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

/* A length has no slope at zero, so a burn that must vanish is held by its components. */
void fc_hold_kick_at_zero(fc_model *model, const fc_point *point);

#endif
