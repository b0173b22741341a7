/* The coefficients of two embedded pairs, for a force that does not depend on velocity. The last
 * stage of each is the end of the step, and so the first of the next.
 *
 * The 8(6) pair of Dormand, El-Mikkawy and Prince (1987) is made for such a force. Dormand and
 * Prince's 5(4) pair (1980) is recast: with the usual matrix A, weights b and error weights e,
 * `position` is A A, `velocity` is b, and `position_error` is e A. The steps are the same; the
 * stages need no velocities.
 */
#ifndef FC_DYNAMICS_DORMAND_PRINCE_PAIRS_H
#define FC_DYNAMICS_DORMAND_PRINCE_PAIRS_H

#include "dynamics/dormand_prince.h"

/* Weights of the stages. Beside the first stage, only those from `begin` to before `end` count. */
typedef struct {
    int32_t begin, end;
    const double *of;
} fc_weights;

typedef struct {
    int32_t stages;
    double error_order; /* the power of the step in the error estimate */
    double error_scale; /* makes a tolerance buy about the same accuracy as the other pair's */
    double node[FC_MAX_STAGES];
    fc_weights position[FC_MAX_STAGES];
    fc_weights velocity;
    fc_weights position_error;
    fc_weights velocity_error;
} fc_pair;

static const fc_pair fc_fifth_order = {
    .stages = 7,
    .error_order = 5.0,
    .error_scale = 1.0,
    .node = {0.0, 0.2, 0.3, 0.8, 0.8888888888888888, 1.0, 1.0},
    .position = {{1, 1, (const double[]){0.0}},
                 {1, 1, (const double[]){0.0}},
                 {1, 1, (const double[]){0.045}},
                 {1, 2, (const double[]){-0.48, 0.8}},
                 {1, 3,
                  (const double[]){-1.8667885992988873, 3.2958390489254685, -1.0339887212315195}},
                 {1, 4,
                  (const double[]){-2.018939393939394, 4.136363636363637, -1.696969696969697,
                                   0.07954545454545454}},
                 {2, 5,
                  (const double[]){0.09114583333333333, 0.0, 0.31446540880503143,
                                   0.13020833333333334, -0.03581957547169811}}},
    .velocity = {2, 6,
                 (const double[]){0.09114583333333333, 0.0, 0.44923629829290207, 0.6510416666666666,
                                  -0.322376179245283, 0.13095238095238096}},
    .position_error = {2, 6,
                       (const double[]){0.002651909722222222, 0.0, -0.006157532195268044,
                                        0.010182291666666666, -0.003402859669811321,
                                        -0.003273809523809524}},
    .velocity_error = {2, 7,
                       (const double[]){0.0012326388888888888, 0.0, -0.0042527702905061394,
                                        0.03697916666666667, -0.05086379716981132,
                                        0.0419047619047619, -0.025}}};

static const fc_pair fc_nystrom_pair = {
    .stages = 9,
    .error_order = 7.0,
    .error_scale = 0.02,
    .node = {0.0, 0.05, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0, 1.0},
    .position = {{1, 1, (const double[]){0.0}},
                 {1, 1, (const double[]){1.0 / 800.0}},
                 {1, 2, (const double[]){1.0 / 600.0, 1.0 / 300.0}},
                 {1, 3, (const double[]){9.0 / 200.0, -9.0 / 100.0, 9.0 / 100.0}},
                 {1, 4,
                  (const double[]){-66701.0 / 197352.0, 28325.0 / 32892.0, -2665.0 / 5482.0,
                                   2170.0 / 24669.0}},
                 {1, 5,
                  (const double[]){227015747.0 / 304251000.0, -54897451.0 / 30425100.0,
                                   12942349.0 / 10141700.0, -9499.0 / 304251.0, 539.0 / 9250.0}},
                 {1, 6,
                  (const double[]){-1131891597.0 / 901789000.0, 41964921.0 / 12882700.0,
                                   -6663147.0 / 3220675.0, 270954.0 / 644135.0, -108.0 / 5875.0,
                                   114.0 / 1645.0}},
                 {1, 7,
                  (const double[]){13836959.0 / 3667458.0, -17731450.0 / 1833729.0,
                                   1063919505.0 / 156478208.0, -33213845.0 / 39119552.0,
                                   13335.0 / 28544.0, -705.0 / 14272.0, 1645.0 / 57088.0}},
                 {2, 7,
                  (const double[]){223.0 / 7938.0, 0.0, 1175.0 / 8064.0, 925.0 / 6048.0,
                                   41.0 / 448.0, 925.0 / 14112.0, 1175.0 / 72576.0}}},
    .velocity = {2, 8,
                 (const double[]){223.0 / 7938.0, 0.0, 5875.0 / 36288.0, 4625.0 / 21168.0,
                                  41.0 / 224.0, 4625.0 / 21168.0, 5875.0 / 36288.0,
                                  223.0 / 7938.0}},
    .position_error = {2, 7,
                       (const double[]){-0.044557986852984274, 0.0, 0.10965442077101599,
                                        -0.14620589436135464, 0.1315853049252192,
                                        -0.06265966901200913, 0.012183824530112887}},
    .velocity_error = {2, 9,
                       (const double[]){-0.044557986852984274, 0.0, 0.12183824530112887,
                                        -0.2088655633733638, 0.2631706098504384,
                                        -0.2088655633733638, 0.12183824530112887,
                                        0.10544201314701572, -0.15}}};

#endif
