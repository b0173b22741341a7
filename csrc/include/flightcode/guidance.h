/* Closed-loop guidance: when to replan, what to burn, and what to do after a fault.
 *
 * The vehicle reports, guidance decides, and the vehicle acts and reports again:
 *
 *     fc_guidance_start, once; then at each time that a decision names, and at any other
 *     fc_guidance_report, fc_guidance_step until done, fc_guidance_decision
 *
 * Guidance keeps pointers to the table and to one targeter workspace. Both must stay in place, and
 * the workspace is guidance's from a report until its decision.
 *
 * Every call but the start and the restore first checks guidance's own memory, and returns
 * FC_BAD_MEMORY where that has changed between calls. Only those two calls clear it.
 */
#ifndef FLIGHTCODE_GUIDANCE_H
#define FLIGHTCODE_GUIDANCE_H

#include "flightcode/navigation.h"
#include "flightcode/targeter.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Solves that one decision lists. Past that, the last that was not adopted makes room. */
#define FC_MAX_SOLVES 8

/* Ids in guidance's plans. A mission's burn has its index, and the others count up from these.
 * Added ids also go to unscheduled corrections and burns to safety. */
#define FC_FIRST_TCM_ID 100
#define FC_FIRST_ADDED_ID 200

#define FC_IMPULSE (-1) /* in place of an engine's index */

typedef enum {
    FC_FROM_EPOCH = 0,
    FC_FROM_BURN = 1,      /* the ignition of the mission's burn with the index `burn` */
    FC_FROM_LAST_BURN = 2, /* the ignition of the last burn that is not a TCM, added or not */
    FC_FROM_ENTRY = 3
} fc_tcm_anchor;

/* A trajectory correction manoeuvre. Its time follows its anchor as plans change. */
typedef struct {
    fc_tcm_anchor anchor;
    int32_t burn;
    double offset_s; /* negative before the anchor */
    int32_t engine;
} fc_tcm;

typedef struct {
    double lead_s;              /* a burn is replanned this long before its ignition */
    double notice_s;            /* least time from a report to an ignition; less than lead_s */
    double least_tcm_km_s;      /* a smaller TCM is skipped, unless the corridor needs it */
    double corridor_rad;        /* how far the flight path angle may miss */
    double site_rad;            /* how far the other entry angles may miss */
    double lowest_floor_km;     /* the lunar floor that is never given up */
    double extra_flight_time_s; /* how much of the flight-time limit may be given up */
    /* What a fresh plan keeps back from the limits, for the corrections to come. */
    double dv_margin_km_s, flight_time_margin_s, floor_margin_km;
    /* A lone navigation state is refused past this distance from the prediction, which grows at
     * this speed and with the prediction's own uncertainty. */
    double gate_km, gate_km_s;
    int32_t step_limit; /* of one solve */
    bool steer;         /* the thrust direction may turn in a burn */
    double silence_s;   /* the longest wait for a report; zero stands for 6 h */
    double step_s;      /* what one step takes on this processor; zero: notice_s covers it */
    /* Navigation's standard errors on each axis. Where both are stated, a state that no push could
     * explain is refused. Where not, two in a row that agree are believed. */
    double navigation_km, navigation_km_s;
    bool no_corrections; /* make no correction but the scheduled TCMs */
    /* Passes of sightings: how long each lasts, the longest from one to the next, and how long
     * before a burn they end. With no length, guidance asks for none. */
    double pass_s, pass_interval_s, pass_margin_s;
    bool conics_only; /* as in fc_settings */
} fc_guidance_rules;

fc_guidance_rules fc_default_guidance_rules(void);

typedef struct {
    /* As planned before flight. Of each burn, `id`, `finite` and `engine` are not read, and the
     * mass and propellant are replaced by those reported. */
    fc_problem problem;
    int32_t burn_engines[FC_MAX_BURNS]; /* an index into `engines`, or FC_IMPULSE */
    int32_t engine_count;
    fc_engine engines[FC_MAX_ENGINES];
    int32_t tcm_count;
    fc_tcm tcms[FC_MAX_TCMS];
    fc_guidance_rules rules;
} fc_mission;

/* All that the vehicle knows of itself. */
typedef struct {
    fc_state navigation; /* time_s is the clock, and must be sound; the rest may be refused */
    double mass_kg, propellant_kg; /* propellant that has always been zero counts as ungauged */
    uint32_t lost_engines;         /* bit i: engine i has failed for good */
    /* What came of the burn last ordered. Zero before its ignition, and where it never lit. */
    double sensed_dv_km_s, burn_duration_s;
    bool burning; /* that burn is under way: set it from the command to light until cut-off */
    fc_state_quality quality; /* of `navigation`, where a filter made it */
} fc_report;

typedef enum {
    FC_COAST = 0,          /* report again at wake_s, or at once if an engine fails */
    FC_FIRE = 1,           /* fly `command`, and report at cut-off */
    FC_COAST_TO_ENTRY = 2, /* nothing is left that could be done */
    FC_GIVE_UP = 3         /* there is no way home, and no engine, time or table left to find one */
} fc_action;

/* Thrust points as in fc_thrust, from ignition, until the sensed delta-v reaches dv_km_s. */
typedef struct {
    int32_t id;
    int32_t engine;
    double ignition_s;
    double dv_km_s;
    fc_vec3 direction;
    fc_vec3 direction_rate_1_s;
    double throttle;
    double duration_s; /* as planned */
    double timeout_s;  /* cut off after this long, whatever was sensed */
} fc_command;

/* What guidance noticed or chose on the way to a decision. */
#define FC_SAW_ENGINE_LOST 1u
#define FC_SAW_SHORT_BURN 2u /* missed, or cut off early */
#define FC_SAW_LOW_THRUST 4u
#define FC_SAW_STALE_PLAN 8u /* the time of the next burn has passed */
#define FC_REFUSED_NAVIGATION 16u
#define FC_KEPT_PLAN 32u /* there is no new plan, and the last good one stands */
#define FC_SKIPPED_TCM 64u
#define FC_ADDED_BURN 128u
#define FC_LOWERED_FLOOR 256u
#define FC_SAW_DRIFT 512u           /* the coast no longer leads to the plan's next burn */
#define FC_SAW_LOW_PROPELLANT 1024u /* there is too little left for the plan */
#define FC_SAW_LOW_PASS 2048u       /* the coast passes too low, and no plan sees to it */
#define FC_CORRECTION 4096u         /* the command is a correction that was not scheduled */
#define FC_SAFETY_BURN 8192u        /* the command only keeps the vehicle off the Moon */
#define FC_HELD_BURN 16384u         /* a burn waits for navigation */
#define FC_DIVERTED 32768u          /* the new plan is to another landing site */

/* What guidance gives up only to save the crew, beside the FC_GIVE_UP_ flags. */
#define FC_GAVE_UP_FLOOR 16u       /* the mission's lunar floor, or its missed-burn floor */
#define FC_GAVE_UP_BURN_LIMITS 32u /* a burn's size or set time, the spacing, or a window */

typedef struct {
    fc_outcome outcome;
    uint32_t given_up;
    fc_miss blocker;
    int32_t burn_count;
    int32_t iterations; /* of Level II, up to the first plan */
    int32_t steps;
    bool warm;
    bool adopted; /* its plan is the one that now stands */
    double total_dv_km_s;
} fc_solve_summary;

typedef struct {
    fc_action action;
    double wake_s;
    fc_command command; /* with FC_SKIPPED_TCM, only its id and dv_km_s */
    uint32_t notes;     /* the flags above */
    uint32_t given_up;  /* FC_GIVE_UP_ and FC_GAVE_UP_ flags of the plan, and of the coast home */
    int32_t solve_count;
    fc_solve_summary solves[FC_MAX_SOLVES];
    int32_t steps;                  /* that the decision took */
    fc_optional entry_s;            /* by the plan that stands */
    fc_optional lowest_altitude_km; /* over the Moon, on the coast ahead with no further burn */
    fc_landing landing;             /* by the plan that stands */
    fc_window sightings; /* with FC_COAST: when to take them. Empty where none are wanted */
} fc_decision;

/* Private. Raise the first where guidance gains a member for each burn, and the second for any
 * other. The public structures that it holds count themselves. */
#define FC_GUIDANCE_BURN_WORDS 20
#define FC_GUIDANCE_FIXED_WORDS 432

#define FC_GUIDANCE_WORDS                                                                          \
    (FC_WORDS_IN(fc_mission) + FC_WORDS_IN(fc_plan) + FC_WORDS_IN(fc_decision) +                   \
     (FC_GUIDANCE_BURN_WORDS * FC_MAX_BURNS) + FC_MAX_ENGINES + FC_GUIDANCE_FIXED_WORDS)

/* Opaque. */
typedef struct {
    double words[FC_GUIDANCE_WORDS];
} fc_guidance;

/* Starts a mission. `stored` is a plan from an earlier run of guidance on the same burns, and may
 * be hours old. With NULL, the first decision plans from the state alone.
 *
 * Returns FC_OK, FC_BAD_PLAN (also for one that is damaged), or what fc_begin returns for a bad
 * table, problem or settings.
 */
fc_status fc_guidance_start(fc_guidance *guidance, fc_workspace *workspace, const fc_table *table,
                            const fc_mission *mission, const fc_plan *stored);

/* Begins a decision, or adds to the one in hand. Each decision replaces the orders before it. An
 * unusable navigation state is not an error: see FC_REFUSED_NAVIGATION.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_NOT_BEGUN, FC_BAD_TABLE, FC_OUTSIDE_TABLE (also for a clock
 * that ran backward) or FC_BAD_VEHICLE. After an error guidance is as it was.
 */
fc_status fc_guidance_report(fc_guidance *guidance, const fc_report *report);

/* Does one bounded slice of work, no longer than one of fc_step. A step when done does nothing.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_NOT_BEGUN or FC_BAD_TABLE. After that last there is no
 * decision: load the table again, and report again.
 */
fc_status fc_guidance_step(fc_guidance *guidance, bool *done);

/* Steps until done, or `most_steps` times.
 *
 * Returns as fc_guidance_step does.
 */
fc_status fc_guidance_run(fc_guidance *guidance, int32_t most_steps, bool *done);

/* Copies out the decision on the last report.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, or FC_NOT_BEGUN until the steps are done.
 */
fc_status fc_guidance_decision(const fc_guidance *guidance, fc_decision *decision);

/* Copies out the plan that stands. Its outcome is FC_NO_PLAN_YET where there is none, or where it
 * has been withdrawn.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT or FC_NOT_BEGUN.
 */
fc_status fc_guidance_plan(const fc_guidance *guidance, fc_plan *plan);

/* What the accelerometers have summed since ignition. */
typedef struct {
    double time_s;
    fc_vec3 dv_km_s;
} fc_sensed_dv;

/* The rest of a burn. Thrust points as in fc_thrust, from the time of the cycle, until the sensed
 * delta-v has grown by dv_to_go_km_s, or the command's timeout_s has run from ignition. */
typedef struct {
    bool changed; /* false: this is the last cycle's answer carried on, and may be ignored */
    bool stop;    /* cut off now, and report */
    fc_vec3 direction;
    fc_vec3 direction_rate_1_s;
    double dv_to_go_km_s, time_to_go_s;
    double thrust_share; /* as sensed, of what the command counted on */
    uint32_t notes;      /* FC_SAW_LOW_THRUST or FC_SAW_ENGINE_LOST, so far in this burn */
} fc_steering;

/* One cycle of closed-loop steering, for the finite burn last ordered. Call it at ignition with no
 * delta-v, then about once a second, and at cut-off before the report. A burn for which it is never
 * called is flown as ordered. It does not use the workspace, and does one step's work at most.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_BAD_TABLE, FC_OUTSIDE_TABLE (also for a clock that ran
 * backward), FC_BAD_VEHICLE for a delta-v that cannot be, or FC_NOT_BEGUN where no such burn is
 * ordered, or the call at ignition was not made. After an error guidance is as it was, and the
 * vehicle should fly on by the last answer.
 */
fc_status fc_guidance_steer(fc_guidance *guidance, const fc_sensed_dv *sensed,
                            fc_steering *steering);

/* Enough for any saved state. */
#define FC_SAVED_GUIDANCE_BYTES sizeof(fc_guidance)

/* Writes all that guidance knows, with a version and a checksum, as bytes that any processor can
 * restore. A decision in hand is left out, but not what its reports said.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_NOT_BEGUN, or FC_BAD_SETTINGS where they do not fit.
 */
fc_status fc_guidance_save(fc_guidance *guidance, uint8_t *bytes, size_t capacity, size_t *size);

/* Goes on from a saved state, in place of fc_guidance_start. The next call is a report, which
 * tells of any burn flown since the save: so save after each decision, before obeying it.
 *
 * Returns FC_OK, FC_NULL_ARGUMENT, FC_BAD_MEMORY for bytes that are damaged or of a later version,
 * FC_BAD_TABLE or FC_OUTSIDE_TABLE.
 */
fc_status fc_guidance_restore(fc_guidance *guidance, fc_workspace *workspace, const fc_table *table,
                              const uint8_t *bytes, size_t size);

#ifdef __cplusplus
}
#endif

#endif
