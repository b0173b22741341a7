/* The fixed numbers in guidance's rules for TCMs. The ground tool that chooses a TCM schedule
 * predicts guidance from them, through cffi: keep this header to plain numeric macros. */
#ifndef FC_GUIDANCE_TCM_RULES_H
#define FC_GUIDANCE_TCM_RULES_H

/* Within so many lead times of a burn, a TCM has nothing to add to that burn's own replan. */
#define FC_TCM_CLEAR_LEADS 3.0

/* A TCM that falls in a no-burn window is put off until this long after the window's end. */
#define FC_TCM_AFTER_WINDOW_S 1.0

/* A small last TCM is skipped if the coast enters within this share of the corridor. */
#define FC_SAFE_SHARE_OF_CORRIDOR 0.2

/* One burn at a set time can meet so many exact targets. */
#define FC_AXES_OF_A_BURN 3

/* With more, each target but the flight path angle is widened by this share of its tolerance. */
#define FC_WIDENED_SHARE 0.2

#endif
