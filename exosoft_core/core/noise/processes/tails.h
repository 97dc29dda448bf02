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
    Singles single_scales[N_SCALES], log_shares[N_SCALES];
} Tails;

static void set_tails(const double *freedom, Tails *restrict tails) {
    Row step, total;
    fill(total, 0);
    EACH_LANE step[l] = 1.1 * sqrt(2 / (freedom[l] + 1));
    for (int k = 0; k < N_SCALES; k++) {
        EACH_LANE {
            double log_scale = (k - SCALES_BELOW_ONE) * step[l], scale = exponential(log_scale);
            tails->single_scales[k][l] = tails->scales[k][l] = scale;
            total[l] += tails->shares[k][l] = exponential(freedom[l] / 2 * (1 - log_scale - 1 / scale));
        }
    }
    for (int k = 0; k < N_SCALES; k++)
        EACH_LANE tails->log_shares[k][l] = logarithm(tails->shares[k][l] /= total[l]);
}

/* One for each series, if any has Student-t errors; else NULL. */
static Tails *claim_tails(const Process *process, const Block *block, Row **scratch) {
    Tails *tails = NULL;
    for (int s = 0; s < process->n_series; s++) {
        if (process->freedoms[s] < 0) continue;
        if (!tails) tails = (Tails *)claim(scratch, 3 * N_SCALES * process->n_series);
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
    Row widest, total, once, twice, roots, exponents;
    EACH_OF_COUNT {
        widest[l] = 1 / (unexplained[l] + white[l] * tails->scales[N_SCALES - 1][first + l]);
        total[l] = once[l] = twice[l] = 0;
    }
    for (int k = 0; k < N_SCALES; k++) {
        EACH_OF_COUNT {
            double variance = unexplained[l] + white[l] * tails->scales[k][first + l];
            double root = 1.0f / sqrtf((float)variance), error = 1 - variance * root * root;
            roots[l] = root + root * error * (0.5 + 0.375 * error);
        }
        EACH_OF_COUNT {
            double exponent = innovation[l] * innovation[l] / 2 * (widest[l] - roots[l] * roots[l]);
            exponents[l] = exponent < -400 ? -400 : exponent;
        }
        EACH_OF_COUNT {
            double precision = roots[l] * roots[l];
            double density = tails->shares[k][first + l] * roots[l] * exponential(exponents[l]);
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

/* exp(x) for x <= 0. The floor keeps products of these clear of subnormal numbers. */
INLINE float rough_fading(float x) {
    const float rounder = 12582912, twos = (x < -30 ? -30 : x) * (float)(1 / LOG_TWO), shifted = twos + rounder;
    const float r = (twos - (shifted - rounder)) * (float)LOG_TWO;
    const float power = (Single){.bits = ((Single){.x = shifted}.bits + 127) << 23}.x;
    return power * (1 + r * (1 + r * (1.0f / 2 + r * (1.0f / 6 + r * (1.0f / 24 + r * (1.0f / 120 + r * (1.0f / 720)))))));
}

/* As weigh_innovation, for all lanes and to about a millionth, in under half the time. To keep within single
 * precision's range, variances are in units of `white`, and densities in units of the highest. */
static void weigh_innovation_roughly(const Tails *tails, const double *innovation, const double *unexplained,
                                     const double *white, double *restrict pull, double *restrict weight,
                                     double *restrict deviance) {
    Singles ratio, half, top, likeliest, total, once, twice, precisions[N_SCALES], exponents[N_SCALES];
    Row inverse;
    EACH_LANE {
        inverse[l] = 1 / white[l];
        ratio[l] = unexplained[l] * inverse[l];
        half[l] = innovation[l] * innovation[l] * inverse[l] / 2;
        top[l] = -INFINITY;
        likeliest[l] = total[l] = once[l] = twice[l] = 0;
    }
    for (int k = 0; k < N_SCALES; k++) {
        EACH_LANE {
            precisions[k][l] = 1 / (ratio[l] + tails->single_scales[k][l]);
            exponents[k][l] = tails->log_shares[k][l] - half[l] * precisions[k][l];
        }
        EACH_LANE {
            const float scale = tails->single_scales[k][l], held = likeliest[l];
            likeliest[l] = exponents[k][l] > top[l] ? scale : held;
        }
        EACH_LANE {
            const float exponent = exponents[k][l], highest = top[l];
            top[l] = exponent > highest ? exponent : highest;
        }
    }
    /* A process far louder than the errors needs more digits of `weight` than a float has. So the
     * sums are of how much each precision exceeds the likeliest one, as a share of that. */
    for (int k = 0; k < N_SCALES; k++) {
        Singles density;
        EACH_LANE density[l] = rough_fading(exponents[k][l] - top[l]);
        EACH_LANE {
            const float own = density[l] * sqrtf(precisions[k][l]);
            const float excess = (likeliest[l] - tails->single_scales[k][l]) * precisions[k][l];
            total[l] += own;
            once[l] += own * excess;
            twice[l] += own * excess * excess;
        }
    }
    EACH_LANE {
        const double precision = 1 / (unexplained[l] + white[l] * likeliest[l]), sum = total[l];
        const double excess = once[l] / sum, spread = twice[l] / sum - excess * excess;
        const double mean = precision * (1 + excess), scaled = innovation[l] * precision;
        pull[l] = mean * innovation[l];
        weight[l] = mean - scaled * scaled * spread;
        deviance[l] += LOG_TAU - 2 * top[l] - logarithm(sum * sum * inverse[l]);
    }
}
