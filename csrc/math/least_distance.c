#include "math/least_distance.h"

#define MAX_EXCHANGES 100
#define SATISFIED 1e-13
#define DEPENDENT 1e-9 /* a row with less than this outside the active ones adds nothing */
#define ROUNDING 1e-9  /* how far such a row may be off before it contradicts them */

typedef struct {
    fc_row *rows;
    int32_t row_count, first, n;
} row_system;

/* Positive below `low`, negative above `high`. */
static double shortfall(const row_system *system, const fc_row *row, const double *x)
{
    const double value =
        row->affine[system->n] +
        fc_inner(&row->affine[system->first], &x[system->first], system->n - system->first);
    return fc_clamp(value, row->low, row->high) - value;
}

/* Equations first, then the worst inequality; -1 where all hold. A row that is active, or that
 * follows from the active ones, is marked by a multiplier that is not zero. */
static int32_t most_violated(fc_active_set *set, const row_system *system, const double *x)
{
    int32_t choice = -1;
    double worst = SATISFIED;
    for (int32_t i = 0; i < system->row_count; i++) {
        const fc_row *row = &system->rows[i];
        if (row->enabled && (row->multiplier == 0.0)) {
            if (row->low == row->high) {
                return i;
            }
            const double violation = fc_abs(shortfall(system, row, x));
            set->work += 4 * system->n;
            if (violation > worst) {
                worst = violation;
                choice = i;
            }
        }
    }
    return choice;
}

/* Splits a row against the first `slot` basis vectors, twice over for accuracy. Its coordinates go
 * to the factor's row `slot`, and what remains to basis[slot]. Returns that remainder's length. */
static double split_row(fc_active_set *set, const row_system *system, int32_t slot)
{
    const int32_t size = system->n - system->first;
    double *rest = set->basis[slot];
    double *coordinates = &set->factor[fc_packed(slot, 0)];
    fc_copy_scaled(rest, set->sense[slot], &system->rows[set->row[slot]].affine[system->first],
                   size);
    fc_clear(coordinates, slot);
    for (int32_t pass = 0; pass < 2; pass++) {
        for (int32_t j = 0; j < slot; j++) {
            const double along = fc_inner(set->basis[j], rest, size);
            coordinates[j] += along;
            fc_accumulate(rest, -along, set->basis[j], size);
        }
    }
    set->work += 16 * size * (slot + 1);
    coordinates[slot] = fc_sqrt(fc_inner(rest, rest, size));
    fc_copy_scaled(rest, 1.0 / (coordinates[slot] + (1.0 / FC_HUGE)), rest, size);
    return coordinates[slot];
}

/* The entering row, in the slot past the last, moves down with the others. */
static void release(fc_active_set *set, const row_system *system, int32_t slot)
{
    system->rows[set->row[slot]].multiplier = 0.0;
    set->count--;
    for (int32_t j = slot; j <= set->count; j++) {
        set->row[j] = set->row[j + 1];
        set->sense[j] = set->sense[j + 1];
        set->multiplier[j] = set->multiplier[j + 1];
        if (j < set->count) {
            (void)split_row(set, system, j);
        }
    }
}

/* The active inequality whose multiplier falls to zero first, if it does so within *step. */
static int32_t first_to_slacken(const fc_active_set *set, const row_system *system,
                                const double *fall, double *step)
{
    int32_t slot = -1;
    for (int32_t j = 0; j < set->count; j++) {
        const fc_row *row = &system->rows[set->row[j]];
        if ((row->low != row->high) && (fall[j] > 0.0) &&
            (set->multiplier[j] < (*step * fall[j]))) {
            *step = set->multiplier[j] / fall[j];
            slot = j;
        }
    }
    return slot;
}

/* Moves x until the row in the slot past the last holds, releasing others on the way. */
static bool enter(fc_active_set *set, const row_system *system, double *x)
{
    const int32_t size = system->n - system->first;
    const fc_row *row = &system->rows[set->row[set->count]];
    const double *slopes = &row->affine[system->first];
    const double least_rest = DEPENDENT * fc_sqrt(fc_inner(slopes, slopes, size));
    for (int32_t released = 0; released < FC_MAX_ACTIVE_ROWS; released++) {
        const int32_t slot = set->count;
        const double rest = split_row(set, system, slot);
        const double violation = fc_abs(shortfall(system, row, x));
        const bool independent = rest > least_rest;
        if (!independent && (violation < ROUNDING)) {
            return true;
        }
        double fall[FC_MAX_ACTIVE_ROWS];
        fc_copy_scaled(fall, 1.0, &set->factor[fc_packed(slot, 0)], slot);
        fc_lower_transposed_solve(set->factor, slot, fall);
        double step = independent ? (violation / (rest * rest)) : FC_HUGE;
        const int32_t slack = first_to_slacken(set, system, fall, &step);
        if (!(step < FC_HUGE)) {
            return false;
        }
        fc_accumulate(&x[system->first], independent ? (step * rest) : 0.0, set->basis[slot], size);
        fc_accumulate(set->multiplier, -step, fall, slot);
        set->multiplier[slot] += step;
        if (slack < 0) {
            set->count++;
            return true;
        }
        release(set, system, slack);
    }
    return false;
}

bool fc_least_distance(fc_active_set *set, fc_row *rows, int32_t row_count, int32_t first,
                       int32_t n, double *x)
{
    const row_system system = {rows, row_count, first, n};
    bool feasible = true;
    fc_clear(x, n);
    set->count = 0;
    set->work = 0;
    for (int32_t i = 0; i < row_count; i++) {
        rows[i].multiplier = 0.0;
    }
    int32_t entering = most_violated(set, &system, x);
    for (int32_t i = 0; feasible && (entering >= 0); i++) {
        feasible = (i < MAX_EXCHANGES) && (set->count < FC_MAX_ACTIVE_ROWS);
        if (feasible) {
            set->row[set->count] = entering;
            set->sense[set->count] = (shortfall(&system, &rows[entering], x) < 0.0) ? -1.0 : 1.0;
            set->multiplier[set->count] = 0.0;
            rows[entering].multiplier = 1.0;
            feasible = enter(set, &system, x);
            entering = most_violated(set, &system, x);
        }
    }
    for (int32_t i = 0; i < row_count; i++) {
        rows[i].multiplier = 0.0;
    }
    for (int32_t j = 0; j < set->count; j++) {
        rows[set->row[j]].multiplier = set->sense[j] * set->multiplier[j];
    }
    return feasible && fc_is_finite(fc_inner(x, x, n));
}
