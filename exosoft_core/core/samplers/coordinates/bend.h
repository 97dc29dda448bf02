/* Undoes the shears of bend.py. Their Jacobian is 1. */
#pragma once
#include "core/kernel/arithmetic.h"

/* The products come in the order of their first and highest factor, which none of them moves. */
static void undo_bend(const Bend *bend, int size, const Row *positions, Row *restrict straight, double *restrict log_jacobian) {
    const int n_loose = bend->n_loose;
    Row loose[n_loose + 1], product;
    memset(loose, 0, sizeof(loose));
    fill(loose[n_loose], 1);
    for (int i = 0; i < size; i++) {
        const double centre = bend->centre[i];
        EACH_LANE straight[i][l] = positions[i][l] - centre;
        for (int k = 0; k < n_loose; k++) EACH_LANE loose[k][l] += bend->loose[k * size + i] * straight[i][l];
    }
    for (int f = 0; f < bend->n_products; f++) {
        const int *factors = bend->factors + 3 * f;
        const double *effects = bend->effects + f * (n_loose + size);
        fill(product, 1);
        for (int j = 0; j < 3; j++) EACH_LANE product[l] *= smaller(larger(loose[factors[j]][l], -1), 1);
        for (int k = factors[0] + 1; k < n_loose; k++) EACH_LANE loose[k][l] += effects[k] * product[l];
        for (int i = 0; i < size; i++) EACH_LANE straight[i][l] += effects[n_loose + i] * product[l];
    }
    for (int i = 0; i < size; i++) {
        const double centre = bend->centre[i], circular = bend->circular[i];
        EACH_LANE {
            log_jacobian[l] = circular * fabs(straight[i][l]) > 0.5 ? -INFINITY : log_jacobian[l];
            straight[i][l] += centre;
        }
    }
}
