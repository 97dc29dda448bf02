/* Positions relative to the primary; packed by term.py.
 *
 * integers: for each row its body, whether it is polar, and the slots of the plate scale and of true
 *     north. The values are the RA and Dec offsets, or else the separation and the position angle.
 * numbers: the days of each row.
 * scratch: for each companion, a row that says which orbits take part and one of shares for each. */
#pragma once
#include "core/model/predictor.h"

/* The model as the instrument would have measured it. */
INLINE void observe(int polar, const double *scale, const double *true_north, const double *east,
                    const double *north, double *restrict first, double *restrict second) {
    if (polar) {
        EACH_LANE {
            first[l] = sqrt(east[l] * east[l] + north[l] * north[l]) * reciprocal(scale[l]);
            second[l] = 360 * angle_turns(east[l], north[l]) - true_north[l];
        }
        return;
    }
    EACH_LANE {
        Direction turn = direction(true_north[l] * (1.0 / 360));
        first[l] = (east[l] * turn.cosine - north[l] * turn.sine) * reciprocal(scale[l]);
        second[l] = (north[l] * turn.cosine + east[l] * turn.sine) * reciprocal(scale[l]);
    }
}

static void prepare_positions(const Packed *images, const Block *block, Row *scratch) {
    const int n_orbits = block->model->n_companions;
    for (int body = 0; body < n_orbits; body++, scratch += 1 + n_orbits)
        for (int k = 0; k < n_orbits; k++)
            scratch[0][k] = set_share(block->orbits, k, body, 1, scratch[1 + k]);
}

static void predict_position(const Packed *images, const Block *block, const Row *scratch, int row,
                             Row *values) {
    const int n_orbits = block->model->n_companions, *integers = images->integers + 4 * row;
    const Row *own = scratch + integers[0] * (1 + n_orbits);
    Row east, north;
    fill(east, 0);
    fill(north, 0);
    for (int k = 0; k < n_orbits; k++)
        if (own[0][k]) add_position(&block->orbits[k], own[1 + k], images->numbers[row], east, north);
    observe(integers[1], block->slots[integers[2]], block->slots[integers[3]], east, north, values[0],
            values[1]);
}

#define astrometry_predictor {prepare_positions, predict_position}
