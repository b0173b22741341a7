/* What a search asks of another round of guesses. */
#ifndef FC_TARGETING_GUESS_WISH_H
#define FC_TARGETING_GUESS_WISH_H

#include <stdbool.h>

typedef struct {
    double rival_km_s; /* the cheapest path so far; FC_HUGE for none */
    double most_work;  /* for this round and all later ones, in rough instructions */
    bool hurried;      /* there is no plan yet, so the first good guess is wanted at once */
} fc_wish;

#endif
