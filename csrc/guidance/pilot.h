/* What guidance remembers: the inside of an fc_guidance. */
#ifndef FC_GUIDANCE_PILOT_H
#define FC_GUIDANCE_PILOT_H

#include "dynamics/forces.h"
#include "flightcode/guidance.h"

#define FC_NO_TCM (-1)
#define FC_NO_ENGINE (-2)

/* A burn that is still to fly, and is not a TCM. */
typedef struct {
    int32_t id;
    int32_t engine;
    fc_optional time_s;
    fc_optional max_dv_km_s;
} fc_pending_burn;

typedef struct {
    int32_t count;
    fc_pending_burn burns[FC_MAX_BURNS];
} fc_burn_list;

/* The solves behind a decision, in the order in which they are tried. */
typedef enum {
    FC_ROUTINE = 0,       /* the standing plan, corrected */
    FC_WIDENED = 1,       /* the same, to anywhere near the site, and under the floor if need be */
    FC_SAME_BURNS = 2,    /* planned anew, giving up what it must */
    FC_ONE_MORE_BURN = 3, /* the same, with added burns */
    FC_TWO_MORE_BURNS = 4,
    FC_BARE_SAME_BURNS = 5, /* the last resort: no margins or set times, and the lowest floor */
    FC_BARE_MORE_BURNS = 6,
    FC_RUNGS = 7
} fc_rung;

typedef enum {
    FC_AWAITING_REPORT = 0,
    FC_PREDICTING = 1, /* where the vehicle should be, to judge its navigation state */
    FC_STARTING_SOLVE = 2,
    FC_SOLVING = 3,
    FC_COASTING_AHEAD = 4, /* to entry, to see whether a small last burn matters */
    FC_DECIDED = 5
} fc_pilot_phase;

/* A flight that is integrated a slice at a time. */
typedef struct {
    fc_state state;
    bool lost;    /* it met the Moon, or could not be flown */
    bool entered; /* it stopped at entry */
} fc_prediction;

typedef struct {
    uint32_t seal;
    const fc_table *table;
    fc_workspace *workspace;
    fc_mission mission;

    /* The vehicle. */
    fc_report report;
    double mass_before_kg; /* at the report before */
    uint32_t lost_engines;
    double thrust_share[FC_MAX_ENGINES]; /* as sensed, of the rated thrust */
    int32_t misfires;                    /* burns in a row that never lit */
    double spent_dv_km_s;
    double ready_s; /* no ignition before this */

    /* Navigation. */
    fc_state state; /* the last one accepted, or the prediction in its place */
    double fix_s;   /* when one was last accepted */
    fc_state doubted;
    int32_t refusals; /* in a row */
    fc_prediction prediction;

    /* The way home. */
    bool plan_holds; /* no fault has spoilt the plan */
    bool under_way;  /* a decision has been made on a navigation state */
    uint32_t given_up;
    fc_burn_list pending;
    int32_t added_burns;
    fc_optional flown_s[FC_MAX_BURNS]; /* ignition of the mission's burns */
    fc_optional last_flown_s;
    uint32_t tcms_done; /* bit i: flown, skipped or passed */
    int32_t failed_searches;

    /* The decision in hand. */
    fc_pilot_phase phase;
    fc_command fired;
    bool has_fired;
    int32_t tcm; /* the one that is due, or FC_NO_TCM */
    double tcm_s;
    fc_rung rung;
    bool has_new_plan;
    double expected_dv_km_s;
    fc_burn_list basis; /* the pending burns before any was added */
    int32_t added_before;
    fc_burn_list tried;
    uint32_t given_up_before;
    fc_decision decision;

    fc_plan plan; /* its given_up is kept at zero */
} fc_pilot;

static inline double fc_now(const fc_pilot *pilot)
{
    return pilot->report.navigation.time_s;
}

static inline bool fc_has_plan(const fc_plan *plan)
{
    return (plan->outcome == FC_CONVERGED) || (plan->outcome == FC_FALLBACK);
}

static inline bool fc_is_tcm(int32_t id)
{
    return (id >= FC_FIRST_TCM_ID) && (id < FC_FIRST_ADDED_ID);
}

static inline uint32_t fc_bit(int32_t index)
{
    return 1u << (uint32_t)index;
}

#endif
