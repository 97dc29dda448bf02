/* The photocentre's orbit along each scan; packed by along_scan.py.
 *
 * integers: the epoch of the first row, which the others follow.
 * numbers: for each row its direction east and north, and a constant. */
#pragma once
#include "core/model/predictor.h"

static void predict_scan(const Packed *scans, const Block *block, const Row *scratch, int row,
                         Row *restrict values) {
    const double *scan = scans->numbers + 3 * row, east = scan[0], north = scan[1], constant = scan[2];
    Row offsets[2];
    read_position(&block->bodies, scans->integers[0] + row, offsets);
    EACH_LANE values[0][l] = constant + (east * offsets[0][l] + north * offsets[1][l]);
}

#define scans_predictor {NULL, predict_scan}
