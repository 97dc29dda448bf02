/* The sums behind a Keplerian periodogram; see keplerian.py. */
#pragma once
#include "core/orbits/conic.h"

/* A trial is (turns per day, eccentricity, phase). For each, `sums` gets uu, uv and vv under each
 * column of weights, then the plain sums of u and of v times each series. Without weights it gets
 * u at each epoch, and then v. `weights` and `series` have one row for each epoch. */
static int scan(size_t n, const double *trials, int n_epochs, const double *days, int n_weights,
                const double *weights, int n_series, const double *series, int velocity,
                double *sums) {
    const int n_sums = n_weights ? 3 * n_weights + 2 * n_series : 2 * n_epochs;
    Row *total = allocate_rows(n_sums), *products = total + 3 * n_weights;
    if (!total) return 1;
    for (size_t start = 0; start < n; start += LANES) {
        int used = lanes_in_use(n, start), circular = 1;
        Row trial[3], u, v;
        Eccentricity e;
        load_rows(trial, 3, trials + 3 * start, used);
        set_eccentricity(&e, trial[1]);
        for (int l = 0; l < LANES; l++) circular &= trial[1][l] == 0;
        memset(total, 0, n_sums * sizeof(Row));
        for (int j = 0; j < n_epochs; j++) {
            rough_basis(&e, trial[2], trial[0], days[j], circular, velocity, n_weights ? u : total[j],
                        n_weights ? v : total[n_epochs + j]);
            for (int i = 0; i < n_weights; i++) {
                const double weight = weights[(size_t)j * n_weights + i];
                EACH_LANE {
                    total[3 * i][l] += weight * u[l] * u[l];
                    total[3 * i + 1][l] += weight * u[l] * v[l];
                    total[3 * i + 2][l] += weight * v[l] * v[l];
                }
            }
            for (int i = 0; i < n_series; i++) {
                const double value = series[(size_t)j * n_series + i];
                if (!value) continue;
                EACH_LANE {
                    products[2 * i][l] += value * u[l];
                    products[2 * i + 1][l] += value * v[l];
                }
            }
        }
        store_rows(total, n_sums, sums + start * n_sums, used);
    }
    free(total);
    return 0;
}
