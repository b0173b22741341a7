/* How far a trial's coast is from a close perilune, or from the entry targets. */
#ifndef FLIGHTCODE_GROUND_TRIAL_MISSES_H
#define FLIGHTCODE_GROUND_TRIAL_MISSES_H

#include "coarse_flight.h"
#include "flightcode/problem.h"

/* The first row is the size of the periapsis aimed at. The rest matter only once that is near. */
#define FCG_MISS_ROWS (3 + FC_ENTRY_QUANTITIES)

/* Each row is to lie within its half-width of zero, and is weighted so as to read in km/s. */
typedef struct {
    int count;
    double value[FCG_MISS_ROWS], half_width[FCG_MISS_ROWS];
    bool circular[FCG_MISS_ROWS];
    fcg_coarse_flight flight; /* at the perilune, or at the entry that the path is nearest to */
} fcg_misses;

typedef struct {
    fcg_coarseness how;
    const fc_problem *problem;
    double latest_entry_s;
    double floor_km, entry_radius_km;
} fcg_goal;

fcg_goal fcg_goal_of(const fc_problem *problem, fcg_coarseness how);

/* Of the first perilune after `from_s`, whose radius is to be from the floor to `highest_km`.
 * Returns false where there is none. */
bool fcg_perilune_misses(const fcg_goal *goal, const fc_state *start, double from_s,
                         double highest_km, fcg_misses *misses);

/* Returns false where the coast never falls toward the Earth. */
bool fcg_entry_misses(const fcg_goal *goal, const fc_state *start, fcg_misses *misses);

/* How far a row is past its nearer edge, with its sign; zero within. */
double fcg_excess(const fcg_misses *misses, int row);

/* A row's change from one set of misses to another, the short way round. */
double fcg_row_change(const fcg_misses *from, const fcg_misses *to, int row);

/* The penalty on a flight for the periapses that it passed too low. */
double fcg_clearance_penalty_km_s(const fcg_goal *goal, const fcg_coarse_flight *flight);

#endif
