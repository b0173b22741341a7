#include "targeting/solve/blockers.h"

#include "dynamics/entry_values.h"
#include "targeting/solve/relaxation.h"
#include "targeting/solve/search.h"

#define WITHOUT_COSTS (FC_GIVE_UP_TOTAL_DV | FC_WITHOUT_PROPELLANT)

/* Omissions come in this order: the first few, the entry targets in their turns, and the last few.
 * The narrowest explanation comes first. */
#define FIRST_OMISSIONS 3
#define LAST_OMISSIONS 5
#define OMISSIONS (FIRST_OMISSIONS + FC_ENTRY_QUANTITIES + LAST_OMISSIONS)

bool fc_is_blocked_at_start(fc_solver *solve)
{
    const fc_state lunar = fc_state_about(solve->task.table, &solve->problem.state, FC_MOON);
    const double altitude_km = fc_norm_of(&lunar.position_km) - FC_MOON_RADIUS_KM;
    const double floor_km = solve->problem.limits.lunar_altitude_km;
    if (altitude_km < floor_km) {
        solve->plan.blocker = (fc_miss){FC_MISS_LUNAR_FLOOR, 0, altitude_km, floor_km};
    }
    return altitude_km < floor_km;
}

/* The nearest miss of a cost limit is the most useful thing to know. */
void fc_note_blocker(fc_solver *solve)
{
    const fc_level_two *level = &solve->attempt.level;
    fc_miss miss = solve->attempt.miss;
    fc_miss *blocker = &solve->plan.blocker;
    if ((miss.kind == FC_MISS_NOTHING) && (solve->task.patches != NULL) && level->modelled) {
        miss = level->model.worst;
    }
    if (!fc_has_burns(&solve->plan) && !fc_seeks_blocker(solve) && (miss.kind != FC_MISS_NOTHING) &&
        (!fc_is_cost_miss(*blocker) ||
         (fc_is_cost_miss(miss) &&
          ((miss.kind != blocker->kind) || (miss.value < blocker->value))))) {
        *blocker = miss;
    }
}

/* The flags that leave out the targets whose turn it is. Where a FC_GIVE_UP_ flag drops just those,
 * it stands for them, so that they are passed over once they have been given up. */
static uint32_t targets_in_turn(int32_t turn)
{
    uint32_t targets = 0u;
    uint32_t their_flags = 0u;
    uint32_t others_flags = 0u;
    for (int32_t i = 0; i < FC_ENTRY_QUANTITIES; i++) {
        if (fc_entry_traits[i].blocker_turn == turn) {
            targets |= FC_WITHOUT_TARGET(i);
            their_flags |= fc_entry_traits[i].given_up_by;
        } else {
            others_flags |= fc_entry_traits[i].given_up_by;
        }
    }
    return ((their_flags != 0u) && ((their_flags & others_flags) == 0u)) ? their_flags : targets;
}

static uint32_t omitted_by(int32_t omission)
{
    static const uint32_t first[FIRST_OMISSIONS] = {FC_WITHOUT_MISSED_BURN_FLOOR,
                                                    FC_WITHOUT_BURN_TIMES, FC_WITHOUT_BURN_SIZES};
    static const uint32_t last[LAST_OMISSIONS] = {
        FC_WITHOUT_SITES, FC_GIVE_UP_FLIGHT_TIME, FC_WITHOUT_FLOOR | FC_WITHOUT_MISSED_BURN_FLOOR,
        FC_GIVE_UP_AZIMUTH | FC_GIVE_UP_SITE, FC_WITHOUT_ALL_BUT_CORRIDOR};
    const int32_t turn = omission - FIRST_OMISSIONS;
    if (turn < 0) {
        return first[omission];
    }
    return (turn < FC_ENTRY_QUANTITIES) ? targets_in_turn(turn + 1)
                                        : last[turn - FC_ENTRY_QUANTITIES];
}

bool fc_omit_next(fc_solver *solve)
{
    const uint32_t present = fc_constraints_present(&solve->problem) & ~solve->relaxation;
    do {
        solve->omission++;
    } while ((solve->omission < OMISSIONS) && ((omitted_by(solve->omission) & present) == 0u));
    if (solve->omission == OMISSIONS) {
        return false;
    }
    const uint32_t omitted = omitted_by(solve->omission);
    const bool unhurried = (omitted & FC_GIVE_UP_FLIGHT_TIME) != 0u;
    /* The likeliest landing site stands for them all. */
    const bool turned = fc_turn_to_first_site(&solve->task, &solve->settings);
    fc_set_task(&solve->task, solve->task.table, &solve->problem,
                solve->relaxation | WITHOUT_COSTS | omitted,
                unhurried ? FC_HUGE : solve->settings.extra_flight_time_s);
    /* Other omissions keep the guesses, which come as near to those constraints as they can. */
    fc_repeat_search(solve, unhurried || turned);
    return true;
}

void fc_name_blocker(fc_solver *solve)
{
    fc_relax(solve, solve->relaxation);
    const fc_miss miss =
        fc_judge(&solve->attempt.stages.check, &solve->task, &solve->task.problem).worst;
    if (miss.kind == FC_MISS_NOTHING) {
        fc_keep_flight(solve);
    } else {
        solve->plan.blocker = miss;
    }
}
