/* Cholesky's method for one group of lanes, few enough for their matrices to stay in cache.
 *
 * A matrix is stored in panels of PANEL rows. Each holds its columns one after the other, from the
 * first that is not zero up to its own square on the diagonal. */
#pragma once
#include "core/kernel/arithmetic.h"

#if defined(__AVX512F__)
#define GROUP 8
#elif defined(__AVX2__)
#define GROUP 4
#else
#define GROUP 2
#endif
#define N_GROUPS (LANES / GROUP)
#define PANEL 4
#define UNROLLED _Pragma("GCC unroll 8") for
#define EACH_IN_PANEL(i) UNROLLED(int i = 0; i < PANEL; i++)

typedef double Group __attribute__((vector_size(8 * GROUP), may_alias));
typedef Group Column[PANEL];

#define GROUP_OF(row, group) (((Group *)(row))[group])

/* Panel p has the columns from first[p], and column k of it is at [start[p] + k]. */
typedef struct {
    int n_panels, *first, *start;
} Skyline;

/* Panels that lie more than `reach` days apart are not correlated. */
static void set_skyline(const double *days, double reach, const Skyline *skyline) {
    for (int p = 0, first = 0, used = 0; p < skyline->n_panels; p++) {
        while (first < p * PANEL && days[p * PANEL] - days[first + PANEL - 1] > reach) first += PANEL;
        skyline->first[p] = first;
        skyline->start[p] = used - first;
        used += (p + 1) * PANEL - first;
    }
}

INLINE Group logarithms(Group group) {
    double *lanes = (double *)&group;
    _Pragma("omp simd") for (int l = 0; l < GROUP; l++) lanes[l] = logarithm(lanes[l]);
    return group;
}

/* A square, less the products of two panels' columns from `first` to `end`. Most time goes here. */
INLINE void reduce_tile(const Column *square, const Column *own, const Column *above, int first, int end,
                        Column *restrict tile) {
    EACH_IN_PANEL(j) EACH_IN_PANEL(i) tile[j][i] = square[j][i];
    for (int k = first; k < end; k++)
        EACH_IN_PANEL(j) EACH_IN_PANEL(i) tile[j][i] -= own[k][i] * above[k][j];
}

/* Replaces a panel by that of the factor, whose diagonal is kept inverted. Adds ln det to `sum`. */
static void factorise_panel(const Skyline *skyline, int p, Column *matrix, Group *sum) {
    Column *own = matrix + skyline->start[p];
    for (int side = skyline->first[p]; side <= p * PANEL; side += PANEL) {
        const Column *above = matrix + skyline->start[side / PANEL];
        Column tile[PANEL];
        reduce_tile(own + side, own, above, skyline->first[p], side, tile);
        if (side < p * PANEL) {
            EACH_IN_PANEL(j) EACH_IN_PANEL(i) {
                UNROLLED(int k = 0; k < j; k++) tile[j][i] -= tile[k][i] * above[side + k][j];
                own[side + j][i] = tile[j][i] *= above[side + j][j];
            }
            continue;
        }
        EACH_IN_PANEL(j) EACH_IN_PANEL(i) own[side + j][i] = tile[j][i];
    }
    Column *square = own + p * PANEL;
    Group product = (Group){0} + 1;
    EACH_IN_PANEL(j) {
        UNROLLED(int i = j; i < PANEL; i++)
            UNROLLED(int k = 0; k < j; k++) square[j][i] -= square[k][i] * square[k][j];
        double *pivot = (double *)&square[j][j];
        product *= square[j][j];
        _Pragma("omp simd") for (int l = 0; l < GROUP; l++) pivot[l] = 1 / sqrt(pivot[l]);
        UNROLLED(int i = j + 1; i < PANEL; i++) square[j][i] *= square[j][j];
    }
    *sum += logarithms(product);
}

/* Multiplies by the inverse of the factor, in place. */
static void solve_factor(const Skyline *skyline, const Column *factor, Group *restrict values) {
    for (int p = 0; p < skyline->n_panels; p++) {
        const Column *own = factor + skyline->start[p];
        const int top = p * PANEL;
        Column even, odd = {0};
        EACH_IN_PANEL(i) even[i] = values[top + i];
        for (int k = skyline->first[p]; k < top; k += 2) {
            EACH_IN_PANEL(i) even[i] -= own[k][i] * values[k];
            EACH_IN_PANEL(i) odd[i] -= own[k + 1][i] * values[k + 1];
        }
        EACH_IN_PANEL(i) {
            even[i] += odd[i];
            UNROLLED(int k = 0; k < i; k++) even[i] -= own[top + k][i] * even[k];
            values[top + i] = even[i] *= own[top + i][i];
        }
    }
}

INLINE Group inner_product(int n_panels, const Group *first, const Group *second) {
    Column sums = {0};
    for (int k = 0; k < n_panels * PANEL; k += PANEL)
        EACH_IN_PANEL(i) sums[i] += first[k + i] * second[k + i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}
