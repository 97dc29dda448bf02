/* Gaussian errors that are independent from row to row, with a jitter; packed by white.py. */
#pragma once
#include "core/noise/sums.h"

typedef struct {
    double weight, pull;
} Weighed;

INLINE Weighed weigh_value(double residual, double variance, Sums *restrict sums, int l) {
    const double weight = reciprocal(variance), pull = weight * residual;
    sums->deviance[l] += pull * residual + LOG_TAU;
    sums->product[l] *= variance;
    return (Weighed){weight, pull};
}

/* For rows of one value. integers: the slot of each row's jitter. numbers: each row's variance. */
static void white_noise(const Noise *noise, const Block *block, Sums *restrict sums) {
    const Design *design = &block->model->design;
    for (int row = 0; row < noise->packed.n_rows; row++) {
        const Place place = noise->places[row];
        const double *jitter = block->slots[noise->packed.integers[row]];
        const double measured = block->model->measured[place.value], variance = noise->packed.numbers[row];
        Row model, weight, pull;
        predict(block, place, &model);
        const int *entries = design->starts + 2 * place.value + 1;
        /* Most rows have an offset and no other term, which one pass can take. */
        if (entries[1] - entries[0] == 1 && design->multipliers[entries[0]] == 1) {
            const int column = design->columns[entries[0]];
            double *restrict pulls = sums->vector[column];
            double *restrict weights = sums->matrix[column * (design->size + 1)];
            EACH_LANE {
                Weighed value = weigh_value(measured - model[l], variance + jitter[l] * jitter[l], sums, l);
                pulls[l] += value.pull;
                weights[l] += value.weight;
            }
        } else {
            EACH_LANE {
                Weighed value = weigh_value(measured - model[l], variance + jitter[l] * jitter[l], sums, l);
                pull[l] = value.pull;
                weight[l] = value.weight;
            }
            add_pull(design, place.value, pull, sums);
            add_weight(design, place.value, place.value, weight, sums);
        }
        count_factors(sums, 1);
    }
}

/* The residuals and covariance of a row of two. An absent value has no residual, and variance 1. */
typedef struct {
    Row x, y, xx, yy;
    double xy, n_values;
} Pair;

/* integers: the jitter's slot or -1, whether the row is polar, and whether it has each value.
 * numbers: the two variances and the covariance. */
INLINE void set_pair(const Noise *noise, const Block *block, int row, Pair *restrict pair) {
    const int *integers = noise->packed.integers + 4 * row, polar = integers[1];
    const double *numbers = noise->packed.numbers + 3 * row;
    const double *measured = block->model->measured + noise->places[row].value;
    const double first = measured[0], second = measured[1];
    const double has_first = integers[2], has_second = integers[3];
    Row model[2], lever, jitter;
    predict(block, noise->places[row], model);
    if (integers[0] < 0) fill(jitter, 0);
    else memcpy(jitter, block->slots[integers[0]], sizeof(Row));
    EACH_LANE pair->y[l] = second - model[1][l];
    if (polar) EACH_LANE pair->y[l] = 360 * wrap_turns(pair->y[l] * (1.0 / 360));
    /* `lever` turns the jitter, a length, into the second value's unit. */
    if (!polar || has_first) fill(lever, polar ? 360 / (TAU * first) : 1);
    else EACH_LANE lever[l] = 360 / (TAU * model[0][l]);
    EACH_LANE {
        double added = jitter[l] * jitter[l];
        pair->x[l] = has_first * (first - model[0][l]);
        pair->y[l] *= has_second;
        pair->xx[l] = numbers[0] + has_first * added;
        pair->yy[l] = numbers[1] + has_second * added * lever[l] * lever[l];
    }
    pair->xy = numbers[2];
    pair->n_values = has_first + has_second;
}

static void paired_noise(const Noise *noise, const Block *block, Sums *restrict sums) {
    const Design *design = &block->model->design;
    for (int row = 0; row < noise->packed.n_rows; row++) {
        const int value = noise->places[row].value;
        Pair pair;
        Row pull[2], weight[3];
        set_pair(noise, block, row, &pair);
        EACH_LANE {
            double determinant = pair.xx[l] * pair.yy[l] - pair.xy * pair.xy, inverse = 1 / determinant;
            weight[0][l] = pair.yy[l] * inverse;
            weight[1][l] = -pair.xy * inverse;
            weight[2][l] = pair.xx[l] * inverse;
            pull[0][l] = weight[0][l] * pair.x[l] + weight[1][l] * pair.y[l];
            pull[1][l] = weight[1][l] * pair.x[l] + weight[2][l] * pair.y[l];
            sums->deviance[l] += pull[0][l] * pair.x[l] + pull[1][l] * pair.y[l] + pair.n_values * LOG_TAU;
            sums->product[l] *= determinant;
        }
        count_factors(sums, 2);
        for (int i = 0; i < 2; i++) {
            add_pull(design, value + i, pull[i], sums);
            for (int j = 0; j < 2; j++) add_weight(design, value + i, value + j, weight[i + j], sums);
        }
    }
}
