/* Radial velocities; packed by term.py.
 *
 * integers: the epoch of each row. */
#pragma once
#include "core/model/predictor.h"

static void predict_velocity(const Packed *rvs, const Block *block, const Row *scratch, int row,
                             Row *restrict values) {
    read_velocity(&block->bodies, rvs->integers[row], values);
}

#define rv_predictor {NULL, predict_velocity}
