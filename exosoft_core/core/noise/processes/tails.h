/* Student-t errors on top of a Gaussian process, by assumed-density filtering; see tailed.py.
 *
 * Such an error is a mixture of Gaussians, here at even steps in ln variance. So is a row's
 * distribution given the rows before. Once the row is seen, the process is taken to be the Gaussian
 * that has the mixture's mean and covariance. */
#pragma once
#include "core/noise/processes/latent.h"

#define N_SCALES 24
#define SCALES_BELOW_ONE 4

typedef struct {
    Row scales[N_SCALES], shares[N_SCALES];
} Tails;

static void set_tails(const double *freedom, Tails *restrict tails) {
    Row step, total;
    fill(total, 0);
    EACH_LANE step[l] = 1.1 * sqrt(2 / (freedom[l] + 1));
    for (int k = 0; k < N_SCALES; k++) {
        EACH_LANE {
            double log_scale = (k - SCALES_BELOW_ONE) * step[l], scale = exponential(log_scale);
            tails->scales[k][l] = scale;
            total[l] += tails->shares[k][l] = exponential(freedom[l] / 2 * (1 - log_scale - 1 / scale));
        }
    }
    for (int k = 0; k < N_SCALES; k++) EACH_LANE tails->shares[k][l] /= total[l];
}

/* One for each series, if any has Student-t errors; else NULL. */
static Tails *claim_tails(const Process *process, const Block *block, Row **scratch) {
    Tails *tails = NULL;
    for (int s = 0; s < process->n_series; s++) {
        if (process->freedoms[s] < 0) continue;
        if (!tails) tails = (Tails *)claim(scratch, 2 * N_SCALES * process->n_series);
        set_tails(block->slots[process->freedoms[s]], &tails[s]);
    }
    return tails;
}

/* For `count` lanes of `tails`, from `first`. `unexplained` is the process's variance given the rows
 * before, and `white` the row's own. `pull` and `weight` are the first two derivatives, by the
 * innovation, of -ln of its density. The weight of a doubtful row is negative. */
INLINE void weigh_innovation(const int count, const Tails *tails, int first, const double *innovation,
                             const double *unexplained, const double *white, double *restrict pull,
                             double *restrict weight, double *restrict deviance) {
#define EACH_OF_COUNT _Pragma("omp simd") for (int l = 0; l < count; l++)
    Row widest, total, once, twice;
    EACH_OF_COUNT {
        widest[l] = 1 / (unexplained[l] + white[l] * tails->scales[N_SCALES - 1][first + l]);
        total[l] = once[l] = twice[l] = 0;
    }
    for (int k = 0; k < N_SCALES; k++) {
        EACH_OF_COUNT {
            double variance = unexplained[l] + white[l] * tails->scales[k][first + l];
            double root = 1.0f / sqrtf((float)variance), error = 1 - variance * root * root;
            root += root * error * (0.5 + 0.375 * error);
            double precision = root * root, exponent = innovation[l] * innovation[l] / 2 * (widest[l] - precision);
            double density = tails->shares[k][first + l] * root * exponential(exponent < -400 ? -400 : exponent);
            total[l] += density;
            once[l] += density * precision;
            twice[l] += density * precision * precision;
        }
    }
    EACH_OF_COUNT {
        double square = innovation[l] * innovation[l], mean = once[l] / total[l];
        pull[l] = mean * innovation[l];
        weight[l] = mean - square * (twice[l] / total[l] - mean * mean);
        deviance[l] += square * widest[l] - 2 * logarithm(total[l]) + LOG_TAU;
    }
#undef EACH_OF_COUNT
}
