#include "dynamics/target_line.h"

/* At a corner, the slope is that on the faster side. */
static fc_line_angle angle_at(const fc_entry *entry, double speed_km_s)
{
    const fc_line_point *line = entry->target_line;
    int32_t i = 0;
    while ((i < (entry->line_count - 1)) && (line[i + 1].speed_km_s <= speed_km_s)) {
        i++;
    }
    double slope = 0.0;
    if ((i < (entry->line_count - 1)) && (speed_km_s >= line[i].speed_km_s)) {
        slope = (line[i + 1].flight_path_angle_rad - line[i].flight_path_angle_rad) /
                (line[i + 1].speed_km_s - line[i].speed_km_s);
    }
    return (fc_line_angle){
        line[i].flight_path_angle_rad + (slope * (speed_km_s - line[i].speed_km_s)), slope};
}

fc_range fc_corridor_at(const fc_entry *entry, double speed_km_s)
{
    if (!fc_has_line(entry)) {
        return entry->target[FC_ENTRY_FLIGHT_PATH_ANGLE];
    }
    const double angle = angle_at(entry, speed_km_s).flight_path_angle_rad;
    return (fc_range){true, angle, angle};
}

void fc_follow_line(const fc_table *table, const fc_entry *entry, const fc_entry_view *view,
                    double partials[7])
{
    const double slope = angle_at(entry, fc_entry_value(view, FC_ENTRY_SPEED)).slope_rad_s_km;
    double of_speed[7];
    fc_entry_partials(table, view, FC_ENTRY_SPEED, of_speed);
    for (int32_t i = 0; i < 7; i++) {
        partials[i] -= slope * of_speed[i];
    }
}

bool fc_is_sound_line(const fc_entry *entry)
{
    bool sound = (entry->line_count >= 0) && (entry->line_count <= FC_MAX_LINE_POINTS);
    double slower_km_s = 0.0;
    for (int32_t i = 0; sound && (i < entry->line_count); i++) {
        const fc_line_point point = entry->target_line[i];
        sound = (point.speed_km_s > slower_km_s) && fc_is_finite(point.speed_km_s) &&
                (point.flight_path_angle_rad < 0.0) &&
                (point.flight_path_angle_rad >= (-0.5 * FC_PI));
        slower_km_s = point.speed_km_s;
    }
    return sound;
}

fc_status fc_read_target_line(const fc_entry *entry, double speed_km_s, fc_line_angle *angle)
{
    if ((entry == NULL) || (angle == NULL)) {
        return FC_NULL_ARGUMENT;
    }
    if (!fc_has_line(entry) || !fc_is_sound_line(entry) || !fc_is_finite(speed_km_s)) {
        return FC_BAD_ENTRY;
    }
    *angle = angle_at(entry, speed_km_s);
    return FC_OK;
}
