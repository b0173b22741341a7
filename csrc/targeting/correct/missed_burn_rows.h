/* The missed-burn floor at one burn, as Level II needs it: the radius of each low coast, and its
 * slopes by the columns of an arc's map. docs/method.md, (11) and (12). */
#ifndef FC_TARGETING_CORRECT_MISSED_BURN_ROWS_H
#define FC_TARGETING_CORRECT_MISSED_BURN_ROWS_H

#include "targeting/correct/arc.h"
#include "targeting/missed_burn.h"

/* The burn that never lights, and each dip. */
#define FC_MISSED_BURN_ROWS (1 + FC_MAX_DIPS)

/* A coast this far above the floor seldom reaches it in one step, and gets no row. Empirical. */
#define FC_MISSED_REACH_KM 500.0

typedef struct {
    enum { FC_MISSED_SEARCHING, FC_MISSED_CHOOSING, FC_MISSED_FLYING } stage;
    int32_t row; /* zero for the burn that never lights, then the dips by their time */
    double radius_km;
    double slopes[FC_MAP_COLUMNS];
    fc_arc_flight run;
    fc_arc arc;
    fc_stop_search search;
} fc_missed_rows;

typedef enum {
    FC_MISSED_WORKING,
    FC_MISSED_HAS_ROW,
    FC_MISSED_DONE,
    FC_MISSED_FAILED
} fc_missed_result;

/* `arc` is the point's own, as Level I closed it at this tolerance. Coasts that may come within
 * `concern_km` of the floor are flown, and higher ones are left to their conics. A loose search
 * places each low point a little off, which costs the slopes up to half a percent. */
void fc_begin_missed_rows(fc_missed_rows *rows, fc_task *task, const fc_point *point,
                          const fc_arc *arc, double tolerance, double search_tolerance,
                          double concern_km);

/* With FC_MISSED_HAS_ROW, `row`, `radius_km` and `slopes` hold the next one. */
fc_missed_result fc_advance_missed_rows(fc_missed_rows *rows, fc_task *task, const fc_point *point);

#endif
