/* Itineraries to start a tuning from, drawn at random. The generator has a fixed start, so a
 * problem always gets the same ones. */
#ifndef FC_TARGETING_GUESS_NUMERICAL_SEEDS_H
#define FC_TARGETING_GUESS_NUMERICAL_SEEDS_H

#include "targeting/guess/numerical/tuning.h"

/* Batches are numbered from 0. Before those come this many with only direct returns, for a search
 * that has no path yet. */
#define FC_DIRECT_BATCHES 17

/* What the seeds of one batch share. Only the best of a batch is tuned, so each kind of return, and
 * each part of the coast, competes only with itself. */
typedef struct {
    enum { FC_FRESH_SEEDS, FC_AIMED_ANEW, FC_GROWN } kind; /* the last two vary a parent */
    uint32_t dice;
    int32_t left;       /* draws still to make; none for a batch that does not suit the task */
    bool wary;          /* it keeps clear of the floor, and its tuning is strict */
    double place;       /* on the chart, from 0 to 1 */
    double wait;        /* the share of the time left that passes before a flyby, at least */
    fc_prospect parent; /* for fresh seeds, only which stops they make */
} fc_batch;

/* Sets out the batch with a given number. `parents` are the prospects so far, cheapest first.
 * A problem with a burn more gets the same fresh batches, and others besides. */
void fc_begin_batch(fc_batch *batch, const fc_task *task, const fc_chart *chart, int32_t number,
                    const fc_prospect *parents, int32_t parent_count);

/* One seed, whose first impulse is no larger than `most_km_s`. False where the draw led nowhere. */
bool fc_draw_seed(fc_batch *batch, fc_task *task, const fc_chart *chart, double most_km_s,
                  fc_itinerary *seed);

#endif
