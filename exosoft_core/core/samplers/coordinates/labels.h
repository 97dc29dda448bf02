/* Rules out the points whose companions are labelled otherwise than labels.py would label them. */
#pragma once
#include "core/kernel/arithmetic.h"

#define NEAR 25.0

static void check_labels(const Model *model, const Coordinates *coordinates, const Row *slots,
                         double *restrict log_prior) {
    const int n = coordinates->n_anchors;
    if (!n) return;
    const Anchor *anchors = coordinates->anchors;
    Row period[n], strength[n], far[n], distance[n][n]; /* of the orbits, in the anchors' order */
    for (int j = 0; j < n; j++) {
        const Companion *companion = &model->companions[anchors[j].orbit];
        EACH_LANE period[j][l] = logarithm(slots[companion->period][l]);
        EACH_LANE strength[j][l] = logarithm(slots[companion->strength][l]);
        fill(far[j], 0);
        for (int i = 0; i < n; i++) {
            const Anchor anchor = anchors[i];
            if (anchor.group != anchors[j].group) continue;
            const double per_period = 1 / anchor.period_width, per_strength = 1 / anchor.strength_width;
            EACH_LANE {
                double x = (period[j][l] - anchor.period) * per_period;
                double y = (strength[j][l] - anchor.strength) * per_strength;
                distance[i][j][l] = x * x + y * y;
                far[j][l] = distance[i][j][l] < NEAR ? 2000 : far[j][l];
            }
        }
        EACH_LANE far[j][l] += 1000 + strength[j][l];
    }
    for (int i = 0; i < n; i++) {
        const double limit = anchors[i].limit;
        for (int j = i + 1; j < n; j++) {
            if (anchors[i].group != anchors[j].group) continue;
            EACH_LANE {
                double own = distance[i][i][l] < limit ? distance[i][i][l] : far[i][l];
                double other = distance[i][j][l] < limit ? distance[i][j][l] : far[j][l];
                log_prior[l] = own <= other ? log_prior[l] : -INFINITY;
            }
        }
    }
}
