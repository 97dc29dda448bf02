/* The exact kernel with Student-t errors. Each pivot depends on the residuals, so nothing is kept,
 * and the factor's columns are left unscaled. It is packed as for dense.h. */
#pragma once
#include "core/noise/solvers/dense.h"
#include "core/noise/processes/tails.h"

/* For each row of one group, what weigh_innovation gave. */
typedef struct {
    Group *pulls, *weights;
    Column *weighted; /* the present panel, times the weights of its columns */
} Pivots;

/* Takes from a panel all that the earlier panels explain. */
static void condition_panel(const Skyline *skyline, int p, Column *matrix, const Pivots *pivots,
                            Group *restrict innovations) {
    Column *own = matrix + skyline->start[p], *weighted = pivots->weighted;
    for (int side = skyline->first[p]; side <= p * PANEL; side += PANEL) {
        const Column *above = matrix + skyline->start[side / PANEL];
        Column tile[PANEL];
        reduce_tile(own + side, weighted, above, skyline->first[p], side, tile);
        EACH_IN_PANEL(j) EACH_IN_PANEL(i) {
            if (side < p * PANEL) {
                UNROLLED(int k = 0; k < j; k++) tile[j][i] -= weighted[side + k][i] * above[side + k][j];
                weighted[side + j][i] = tile[j][i] * pivots->weights[side + j];
                innovations[i] -= tile[j][i] * pivots->pulls[side + j];
            }
            own[side + j][i] = tile[j][i];
        }
    }
}

static void pivot_on_row(const Process *process, const Block *block, const Tails *tails, int group, int row,
                         Column *square, Group *innovations, const Pivots *pivots, Group *deviance) {
    const int j = row % PANEL, series = process->series[row];
    const Group white = white_variance(process, block, group, row);
    Group unexplained = square[j][j] - white, *pull = pivots->pulls + row, *weight = pivots->weights + row;
    double *lanes = (double *)&unexplained;
    _Pragma("omp simd") for (int l = 0; l < GROUP; l++) lanes[l] = lanes[l] < 0 ? 0 : lanes[l];
    if (process->freedoms[series] >= 0) {
        weigh_innovation(GROUP, &tails[series], group * GROUP, (double *)&innovations[j], lanes,
                         (const double *)&white, (double *)pull, (double *)weight, (double *)deviance);
    } else {
        *weight = 1 / (unexplained + white);
        *pull = *weight * innovations[j];
        *deviance += *pull * innovations[j] + logarithms(TAU * (unexplained + white));
    }
    for (int i = j + 1; i < PANEL; i++) {
        innovations[i] -= square[j][i] * *pull;
        for (int k = j + 1; k <= i; k++) square[k][i] -= square[j][i] * square[j][k] * *weight;
    }
}

static void dense_tailed_noise(const Noise *noise, const Block *block, Sums *restrict sums) {
    const Process process = unpack_process(&noise->packed);
    const int n_panels = (process.n_rows + PANEL - 1) / PANEL, n_padded = n_panels * PANEL;
    int first[n_panels], start[n_panels];
    const Skyline skyline = {n_panels, first, start};
    Row *scratch = block->scratch + noise->packed.scratch;
    const Ingredients parts = claim_ingredients(&process, &scratch);
    const Tails *tails = claim_tails(&process, block, &scratch);
    Row *residuals = claim(&scratch, n_padded);
    Group *spare = (Group *)claim(&scratch, n_padded); /* a row has 8 groups or more */
    const Pivots pivots = {spare, spare + n_padded, (Column *)(spare + 2 * n_padded)};
    Column *matrix = (Column *)scratch;

    set_ingredients(&process, block, &parts);
    for (int row = 0; row < process.n_rows; row++) set_residual(block, noise->places[row], residuals + row);
    EACH_LANE sums->deviance[l] += process.constant;
    for (int group = 0; group < N_GROUPS; group++) {
        set_skyline(process.days, reach_of(&process, block, group, sums->deviance), &skyline);
        for (int p = 0, top = 0; p < n_panels; p++, top += PANEL) {
            Column innovations;
            EACH_IN_PANEL(i) innovations[i] = GROUP_OF(residuals[top + i], group);
            fill_panel(&process, block, &parts, group, first[p], top, matrix + start[p]);
            condition_panel(&skyline, p, matrix, &pivots, innovations);
            for (int row = top; row < top + PANEL && row < process.n_rows; row++)
                pivot_on_row(&process, block, tails, group, row, matrix + start[p] + top, innovations, &pivots,
                             &GROUP_OF(sums->deviance, group));
        }
    }
}
