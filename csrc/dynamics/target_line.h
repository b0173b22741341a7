/* The flight path angle that is asked for: one target, or a line that follows the entry speed. */
#ifndef FC_DYNAMICS_TARGET_LINE_H
#define FC_DYNAMICS_TARGET_LINE_H

#include "dynamics/entry_values.h"

static inline bool fc_has_line(const fc_entry *entry)
{
    return entry->line_count > 0;
}

/* The flight path angle's target, at an entry speed. */
fc_range fc_corridor_at(const fc_entry *entry, double speed_km_s);

/* Turns the flight path angle's partials into those of its height above the line. */
void fc_follow_line(const fc_table *table, const fc_entry *entry, const fc_entry_view *view,
                    double partials[7]);

/* True also where there is no line. */
bool fc_is_sound_line(const fc_entry *entry);

#endif
