#include "guidance/reclaim.h"

#include "guidance/concessions.h"
#include "guidance/vehicle.h"

#define MOST_TRIES 4

/* Smaller steps are not worth a solve: in seconds, and in tolerances of the site. */
#define FINEST_TIME_S (3.0 * FC_HOUR)
#define FINEST_MISS 10.0

/* To shrink a concession, short of undoing it, may cost this share of the spare propellant and of
 * the plan. The rest is for the next fault. */
#define SHARE_OF_SPARE 0.5
#define SHARE_OF_PLAN 0.2

/* Whether this decision took it, or more of it. The last resort keeps no margin, so it wins back a
 * target only with propellant that is spare. */
static bool is_fresh(const fc_pilot *pilot, uint32_t flag, double size)
{
    const bool corridor_only = (pilot->ladder.adopted_rung >= FC_LAST_SAME_BURNS) &&
                               (pilot->vehicle.leaking ||
                                !(pilot->ladder.dearest_km_s > pilot->plan.flight.total_dv_km_s));
    if ((pilot->course.given_up & flag) == 0u) {
        return false;
    }
    return (flag == FC_GIVE_UP_FLIGHT_TIME)
               ? (size > pilot->course.extra_flight_time_s)
               : (!corridor_only && ((pilot->ladder.given_up_before & flag) == 0u));
}

static void begin_concession(fc_pilot *pilot)
{
    fc_ladder *ladder = &pilot->ladder;
    const fc_flight *flight = &pilot->plan.flight;
    const uint32_t flag = fc_concession_flag(ladder->concession);
    const double size = fc_concession_size(pilot, flight, flag);
    ladder->enough = is_fresh(pilot, flag, size) ? size : 0.0;
    ladder->too_little = 0.0;
    if (ladder->concession == 0) {
        const double spare_km_s = fc_dv_left_km_s(pilot, fc_working_engine(pilot, true)) -
                                  flight->total_dv_km_s - pilot->mission.rules.dv_margin_km_s;
        ladder->dearest_km_s =
            flight->total_dv_km_s +
            fc_clamp(SHARE_OF_SPARE * spare_km_s, 0.0, SHARE_OF_PLAN * flight->total_dv_km_s);
    }
}

/* With a greater one given up, the targeter has not tried to keep this one. */
static bool may_be_needless(const fc_pilot *pilot, uint32_t flag)
{
    return (pilot->ladder.adopted_rung >= FC_LAST_SAME_BURNS) ||
           ((pilot->course.given_up & FC_TARGETER_CONCESSIONS) >= (2u * flag));
}

bool fc_next_reclaim(fc_pilot *pilot)
{
    fc_ladder *ladder = &pilot->ladder;
    while (ladder->concession < FC_SIZED_CONCESSIONS) {
        const uint32_t flag = fc_concession_flag(ladder->concession);
        const double finest = (flag == FC_GIVE_UP_FLIGHT_TIME) ? FINEST_TIME_S : FINEST_MISS;
        if (ladder->tries == 0) {
            begin_concession(pilot);
        }
        const bool whole =
            (ladder->tries == 0) && (ladder->enough > 0.0) && may_be_needless(pilot, flag);
        if (whole ||
            ((ladder->tries < MOST_TRIES) && ((ladder->enough - ladder->too_little) > finest))) {
            ladder->asked = whole ? 0.0 : (0.5 * (ladder->too_little + ladder->enough));
            ladder->tries++;
            return true;
        }
        ladder->concession++;
        ladder->tries = 0;
    }
    return false;
}

void fc_note_reclaim(fc_pilot *pilot, bool adopted)
{
    fc_ladder *ladder = &pilot->ladder;
    if (adopted) {
        ladder->enough =
            fc_min(ladder->asked, fc_concession_size(pilot, &pilot->plan.flight,
                                                     fc_concession_flag(ladder->concession)));
    } else {
        ladder->too_little = ladder->asked;
    }
}
