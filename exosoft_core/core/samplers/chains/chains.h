/* What the two Markov chain loops share: Metropolis' rule, and keeping a state. */
#pragma once
#include "core/model/posterior.h"
#include "core/samplers/chains/random.h"

/* Sets `taken` to 1 or 0. `log_ratio` is the proposal's part of the ratio, and the whole ratio is
 * raised to `power`. */
static void decide(uint64_t *generator, const Density *now, const Density *proposed,
                   const double *inverse_temperature, const double *log_ratio, double power,
                   double *restrict taken) {
    draw_uniform(generator, taken);
    EACH_LANE {
        double gain = proposed->log_prior[l] - now->log_prior[l] + log_ratio[l] +
                      inverse_temperature[l] * (proposed->log_likelihood[l] - now->log_likelihood[l]);
        taken[l] = logarithm(taken[l]) < power * gain ? 1.0 : 0.0;
    }
}

static void take(const double *restrict taken, int n_rows, const Row *restrict proposed,
                 Row *restrict now) {
    for (int i = 0; i < n_rows; i++) {
        EACH_LANE {
            double offered = proposed[i][l], held = now[i][l];
            now[i][l] = taken[l] > 0 ? offered : held;
        }
    }
}

INLINE void take_density(const double *taken, const Density *proposed, Density *now) {
    take(taken, 1, &proposed->log_prior, &now->log_prior);
    take(taken, 1, &proposed->log_likelihood, &now->log_likelihood);
}

static void keep(const Chains *chains, size_t index, int size, const Row *position,
                 const Density *density) {
    store_rows(position, size, chains->kept_position + index * LANES * size, LANES);
    memcpy(chains->kept_log_prior + index * LANES, density->log_prior, sizeof(Row));
    memcpy(chains->kept_log_likelihood + index * LANES, density->log_likelihood, sizeof(Row));
}
