/* The photocentre's orbit along each scan; packed by along_scan.py.
 *
 * numbers: for each row its days, its direction east and north, and a constant.
 * scratch: the photocentre's share of each orbit. */
#pragma once
#include "core/model/predictor.h"

/* Adds the photocentre's offset along a scan, which has its days and its direction. */
INLINE void add_abscissa(const Block *block, const Row *shares, const double *scan,
                         double *restrict abscissa) {
    const double east = scan[1], north = scan[2];
    for (int k = 0; k < block->model->n_companions; k++) {
        const Orbit *orbit = &block->orbits[k];
        Anomaly at;
        anomaly_at(orbit, scan[0], &at);
        EACH_LANE {
            double x = (east * orbit->east_x[l] + north * orbit->north_x[l]) *
                       (at.cosine[l] - orbit->eccentricity.value[l]);
            double y = (east * orbit->east_y[l] + north * orbit->north_y[l]) * at.sine[l];
            abscissa[l] += shares[k][l] * (x + y);
        }
    }
}

static void prepare_scans(const Packed *scans, const Block *block, Row *shares) {
    set_photocentre_shares(block->model, block->slots, block->orbits, shares);
}

static void predict_scan(const Packed *scans, const Block *block, const Row *shares, int row,
                         Row *values) {
    const double *scan = scans->numbers + 4 * row;
    fill(values[0], scan[3]);
    add_abscissa(block, shares, scan, values[0]);
}

#define scans_predictor {prepare_scans, predict_scan}
