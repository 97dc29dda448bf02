/* A covariance that depends on one jitter at most. diagonalised.py has found the one matrix that
 * turns the residuals into independent ones, with variances of 1 + jitter^2 times an eigenvalue.
 *
 * integers: the jitter's slot, or -1.
 * numbers: the constant of the deviance, the eigenvalues, and the matrix as [strip][column][STRIP].
 * scratch: a flag, the residuals before and after, and the turned columns as plain numbers. */
#pragma once
#include "core/noise/processes/latent.h"
#include "core/noise/solvers/skyline.h"

/* Rows, and groups of lanes, whose sums fit the registers. */
#define STRIP 6
#define BREADTH (GROUP == 8 ? 4 : 2)

static void turn_strip(int n_rows, const double *strip, const Row *residuals, Row *restrict turned) {
    for (int group = 0; group < N_GROUPS; group += BREADTH) {
        Group sums[STRIP][BREADTH] = {0};
        for (int k = 0; k < n_rows; k++)
            UNROLLED(int i = 0; i < STRIP; i++) UNROLLED(int g = 0; g < BREADTH; g++)
                sums[i][g] += strip[k * STRIP + i] * GROUP_OF(residuals[k], group + g);
        UNROLLED(int i = 0; i < STRIP; i++) UNROLLED(int g = 0; g < BREADTH; g++)
            GROUP_OF(turned[i], group + g) = sums[i][g];
    }
}

static void turn_column(const Noise *noise, const Design *design, int column, const double *matrix,
                        double *restrict turned) {
    const int n_rows = noise->packed.n_rows;
    double multipliers[n_rows];
    for (int k = 0; k < n_rows; k++) multipliers[k] = multiplier_of(design, noise->places[k].value, column);
    for (int top = 0; top < n_rows; top += STRIP)
        for (int k = 0; k < n_rows; k++)
            for (int i = 0; i < STRIP; i++) turned[top + i] += matrix[top * n_rows + k * STRIP + i] * multipliers[k];
}

static void diagonalised_noise(const Noise *noise, const Block *block, Sums *restrict sums) {
    const Design *design = &block->model->design;
    const int n_rows = noise->packed.n_rows, n_padded = n_rows + STRIP;
    const double *eigenvalues = noise->packed.numbers + 1, *matrix = eigenvalues + n_rows;
    const double *jitter = slot_or_zeros(block, noise->packed.integers[0]);
    int columns[design->size + 1];
    const int n_columns = find_columns(noise, design, columns);
    Row *scratch = block->scratch + noise->packed.scratch, *is_ready = claim(&scratch, 1);
    Row *residuals = claim(&scratch, n_rows), *turned = claim(&scratch, STRIP);
    double *tracks = *scratch;
    for (int c = 0; c < n_columns && !is_ready[0][0]; c++)
        turn_column(noise, design, columns[c], matrix, tracks + c * n_padded);
    is_ready[0][0] = 1;

    for (int row = 0; row < n_rows; row++) set_residual(block, noise->places[row], residuals + row);
    EACH_LANE sums->deviance[l] += noise->packed.numbers[0];
    for (int row = 0; row < n_rows; row++) {
        if (row % STRIP == 0) turn_strip(n_rows, matrix + row * n_rows, residuals, turned);
        const double *residual = turned[row % STRIP];
        Row weight, pull;
        EACH_LANE {
            double variance = 1 + jitter[l] * jitter[l] * eigenvalues[row];
            weight[l] = reciprocal(variance);
            pull[l] = weight[l] * residual[l];
            sums->deviance[l] += pull[l] * residual[l];
            sums->product[l] *= variance;
        }
        count_factors(sums, 1);
        for (int c = 0; c < n_columns; c++) {
            const double own = tracks[c * n_padded + row];
            EACH_LANE sums->vector[columns[c]][l] += own * pull[l];
            for (int other = 0; other <= c; other++) {
                double *restrict sum = sum_of_tracks(design, columns, n_columns, c, other, sums);
                const double both = own * tracks[other * n_padded + row];
                EACH_LANE sum[l] += both * weight[l];
            }
        }
    }
}
