/* The joint prior. Shapes other than power laws arrive as tables; see tabulation.py. */
#pragma once
#include "core/kernel/arithmetic.h"

static void add_table(const Prior *prior, const double *tables, const double *restrict x,
                      double *restrict log_prior) {
    Row place;
    double low = prior->low, high = prior->high;
    memcpy(place, x, sizeof(Row));
    if (prior->table_logarithmic) {
        low = logarithm(low);
        high = logarithm(high);
        EACH_LANE place[l] = logarithm(place[l]);
    }
    double extent = prior->table_extent, last = prior->table_cells - 1e-9;
    double cells_per_unit = prior->table_cells / (2 * extent);
    EACH_LANE {
        double logit = logarithm(fabs(place[l] - low) / (fabs(high - place[l]) + 1e-200));
        double cell = (logit + extent) * cells_per_unit;
        cell = cell > 0 ? cell : 0;
        place[l] = cell < last ? cell : last;
    }
    const double *table = tables + prior->table_start;
    EACH_LANE {
        int cell = (int)place[l], first = 4 * cell;
        double t = place[l] - cell;
        log_prior[l] +=
            table[first] + t * (table[first + 1] + t * (table[first + 2] + t * table[first + 3]));
    }
}

/* Also brings each angle into the turn that starts at its lower bound. */
static void evaluate_prior(const Model *model, Row *slots, double *restrict log_prior) {
    fill(log_prior, model->log_prior_constant);
    for (int i = 0; i < model->n_free; i++) {
        const Prior prior = model->priors[i];
        double *restrict x = slots[prior.slot];
        if (prior.turn) {
            double middle = prior.low + prior.turn / 2, per_turn = 1 / prior.turn;
            EACH_LANE {
                double wrapped = x[l] - prior.turn * nearest((x[l] - middle) * per_turn);
                x[l] = wrapped < prior.low ? prior.low : wrapped;
            }
        }
        if (prior.index) EACH_LANE log_prior[l] += prior.index * logarithm(x[l]);
        if (prior.table_cells) add_table(&prior, model->tables, x, log_prior);
        EACH_LANE {
            double offset = x[l] - prior.centre;
            double sum = log_prior[l] + prior.constant - 0.5 * prior.precision * offset * offset;
            sum = x[l] >= prior.low ? sum : -INFINITY;
            log_prior[l] = x[l] <= prior.high ? sum : -INFINITY;
        }
    }
}

static void keep_in_order(int n_pairs, const int *pairs, const Row *slots, double *restrict log_prior) {
    for (int k = 0; k < n_pairs; k++) {
        const double *inner = slots[pairs[2 * k]], *outer = slots[pairs[2 * k + 1]];
        EACH_LANE log_prior[l] = inner[l] <= outer[l] ? log_prior[l] : -INFINITY;
    }
}
