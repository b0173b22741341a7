#include "targeting/guess/numerical/itinerary.h"

/* The units of a change. Empirical. */
#define KICK_UNIT_KM_S 0.25
#define QUICK_KM_S                                                                                 \
    0.8 /* past this speed an impulse does more to the energy, so its unit shrinks                 \
         */
#define ENERGY_UNIT_KM2_S2 0.3
#define TURN_UNIT 0.3

#define LEAST_SPEED2_KM2_S2 1e-4

int32_t fc_burn_at(const fc_itinerary *itinerary, fc_stop_kind stop)
{
    int32_t burn = itinerary->first_burn;
    for (int32_t i = 0; i < (int32_t)stop; i++) {
        burn += itinerary->burns[i] ? 1 : 0;
    }
    return ((stop == FC_STOPS) || itinerary->burns[stop]) ? burn : FC_NO_BURN;
}

int32_t fc_change_count(const fc_itinerary *itinerary)
{
    return (itinerary->has[FC_LEAD] ? 4 : 0) + (itinerary->has[FC_FLYBY] ? 11 : 0) +
           (itinerary->has[FC_LATE] ? 4 : 0);
}

void fc_keep_times(const fc_task *task, fc_window open, fc_itinerary *itinerary)
{
    fc_window room = open;
    for (int32_t stop = 0; stop < (int32_t)FC_STOPS; stop++) {
        const int32_t burn = fc_burn_at(itinerary, (fc_stop_kind)stop);
        double *time_s = &itinerary->time_s[stop];
        if (itinerary->has[stop]) {
            *time_s = ((burn != FC_NO_BURN) && task->problem.burns[burn].time_s.set)
                          ? task->problem.burns[burn].time_s.value
                          : fc_clamp(*time_s, room.start_s, room.end_s);
            room = (fc_window){*time_s, task->table->end_s};
        }
    }
}

static void change_flyby(const double *change, fc_flyby *flyby)
{
    const fc_vec3 normal = fc_cross(flyby->up, flyby->along);
    const fc_vec3 turn =
        fc_add_scaled(fc_combine(change[0], flyby->up, change[1], flyby->along), change[2], normal);
    /* Cayley's rotation. */
    const double share = 1.0 / (1.0 + (0.25 * fc_dot(turn, turn)));
    fc_vec3 *axes[2] = {&flyby->up, &flyby->along};
    for (int32_t i = 0; i < 2; i++) {
        const fc_vec3 swing = fc_cross(turn, *axes[i]);
        *axes[i] = fc_add_scaled(*axes[i], share, fc_add_scaled(swing, 0.5, fc_cross(turn, swing)));
    }
    flyby->radius_km *= (2.0 + change[3]) / (2.0 - change[3]);
    flyby->climb += TURN_UNIT * change[4];
    flyby->arriving_km2_s2 += ENERGY_UNIT_KM2_S2 * change[5];
    flyby->leaving_km2_s2 += ENERGY_UNIT_KM2_S2 * change[6];
    flyby->pitch += TURN_UNIT * change[7];
    flyby->yaw += TURN_UNIT * change[8];
}

void fc_change_itinerary(const fc_pace *pace, const double *change, fc_itinerary *itinerary)
{
    int32_t next = 0;
    for (int32_t stop = 0; stop < (int32_t)FC_STOPS; stop++) {
        if (itinerary->has[stop]) {
            itinerary->time_s[stop] += pace->time_s[stop] * change[next];
            next++;
            if (stop == (int32_t)FC_FLYBY) {
                change_flyby(&change[next], &itinerary->flyby);
                next += 9;
            } else if (stop != (int32_t)FC_JUNCTION) {
                fc_vec3 *kick_km_s =
                    (stop == (int32_t)FC_LEAD) ? &itinerary->lead_km_s : &itinerary->late_km_s;
                const double unit_km_s =
                    KICK_UNIT_KM_S * QUICK_KM_S / fc_max(pace->speed_km_s[stop], QUICK_KM_S);
                *kick_km_s = fc_add_scaled(*kick_km_s, unit_km_s, fc_load(&change[next]));
                next += 3;
            } else {
                /* its impulse follows from the rest */
            }
        }
    }
}

static fc_mat3 turning_axes(const fc_task *task, double time_s)
{
    const fc_state moon = fc_moon_state(task->table, time_s);
    const fc_vec3 out = fc_unit_of(&moon.position_km);
    const fc_vec3 ahead = fc_square_to(out, moon.velocity_km_s);
    return (fc_mat3){{out, ahead, fc_cross(out, ahead)}};
}

static double escape_speed2(const fc_task *task, double radius_km)
{
    return 2.0 * task->table->mu_km3_s2[FC_MOON] / radius_km;
}

void fc_flyby_states(const fc_task *task, const fc_itinerary *itinerary, fc_state *before,
                     fc_state *after)
{
    const fc_flyby *flyby = &itinerary->flyby;
    const fc_mat3 axes = turning_axes(task, itinerary->time_s[FC_FLYBY]);
    const fc_vec3 up = fc_apply_transposed(&axes, flyby->up);
    const fc_vec3 along = fc_apply_transposed(&axes, flyby->along);
    const double escape2 = escape_speed2(task, flyby->radius_km);
    const double arriving = fc_sqrt(fc_max(escape2 + flyby->arriving_km2_s2, LEAST_SPEED2_KM2_S2));
    const double leaving = fc_sqrt(fc_max(escape2 + flyby->leaving_km2_s2, LEAST_SPEED2_KM2_S2));
    const fc_sincos climb = fc_sin_cos(flyby->climb);
    const fc_sincos pitched = fc_sin_cos(flyby->climb + flyby->pitch);
    const fc_sincos yaw = fc_sin_cos(flyby->yaw);
    *before = (fc_state){itinerary->time_s[FC_FLYBY], FC_MOON, fc_scale(flyby->radius_km, up),
                         fc_combine(arriving * climb.sin, up, arriving * climb.cos, along)};
    *after = *before;
    after->velocity_km_s =
        fc_combine(leaving * yaw.cos, fc_combine(pitched.sin, up, pitched.cos, along),
                   leaving * yaw.sin, fc_cross(up, along));
}

void fc_set_flyby(const fc_task *task, const fc_state *before, fc_vec3 leaving_km_s,
                  fc_itinerary *itinerary)
{
    const fc_mat3 axes = turning_axes(task, before->time_s);
    const fc_planar arrival = fc_planar_of(before);
    const fc_vec3 up = fc_unit_of(&before->position_km);
    const fc_vec3 along = fc_square_to(up, before->velocity_km_s);
    const fc_vec3 normal = fc_cross(up, along);
    const double escape2 = escape_speed2(task, arrival.radius_km);
    const double climb = fc_atan2(arrival.radial_km_s, arrival.transverse_km_s);
    itinerary->time_s[FC_FLYBY] = before->time_s;
    itinerary->flyby = (fc_flyby){
        fc_apply(&axes, up),
        fc_apply(&axes, along),
        arrival.radius_km,
        climb,
        fc_dot(before->velocity_km_s, before->velocity_km_s) - escape2,
        fc_dot(leaving_km_s, leaving_km_s) - escape2,
        fc_atan2(fc_dot(leaving_km_s, up), fc_dot(leaving_km_s, along)) - climb,
        fc_atan2(fc_dot(leaving_km_s, normal), fc_norm(fc_reject(leaving_km_s, normal)))};
}
