/* Holds a finished closing check against every target and limit of a problem. */
#ifndef FC_TARGETING_CHECK_VERDICT_H
#define FC_TARGETING_CHECK_VERDICT_H

#include "targeting/check/closing_check.h"

typedef struct {
    fc_miss worst; /* FC_MISS_NOTHING where all hold */
    double worst_excess;
    uint32_t broken; /* the FC_GIVE_UP_ flags of what does not hold */
    fc_landing landing;
} fc_verdict;

/* The problem need not be the task's own, which may have been relaxed. */
fc_verdict fc_judge(const fc_closing_check *check, const fc_task *task, const fc_problem *problem);

#endif
