/* Positions relative to the primary; packed by term.py.
 *
 * integers: for each row its epoch, the slots of the plate scale and of true north, and whether it
 *     is polar. The values are the RA and Dec offsets, or else the separation and the position angle. */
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

static void predict_position(const Packed *images, const Block *block, const Row *scratch, int row,
                             Row *values) {
    const int *integers = images->integers + 4 * row;
    Row offsets[2];
    read_position(&block->bodies, integers[0], offsets);
    observe(integers[3], block->slots[integers[1]], block->slots[integers[2]], offsets[0], offsets[1],
            values[0], values[1]);
}

#define astrometry_predictor {NULL, predict_position}
