/* The photocentre's proper motions as Hipparcos and Gaia measured them; packed by term.py.
 *
 * integers: for Hipparcos and then Gaia, how many scans are known and the first epoch. With no scans
 *     there are two epochs of a line, for RA and for Dec.
 * numbers: for RA and Dec, one over the years between the missions, and the days in a year. Then
 *     for each scan its direction, and its weights in the position and in the rate per day.
 * scratch: the six values. */
#pragma once
#include "core/model/predictor.h"

static void fit_scans(const Bodies *bodies, int epoch, const double *scan, int count, Row *restrict line) {
    memset(line, 0, 4 * sizeof(Row));
    for (; count; count--, epoch++, scan += 6) {
        Row offsets[2], abscissa;
        read_position(bodies, epoch, offsets);
        EACH_LANE abscissa[l] = scan[0] * offsets[0][l] + scan[1] * offsets[1][l];
        for (int i = 0; i < 4; i++) EACH_LANE line[i][l] += scan[2 + i] * abscissa[l];
    }
}

static void fit_steadily(const Bodies *bodies, int epoch, Row *restrict line) {
    Row in_dec[4];
    read_line(bodies, epoch, line);
    read_line(bodies, epoch + 1, in_dec);
    for (int i = 1; i < 4; i += 2) memcpy(line[i], in_dec[i], sizeof(Row));
}

static void prepare_motions(const Packed *term, const Block *block, Row *motions) {
    Row lines[2][4];
    for (int mission = 0; mission < 2; mission++) {
        const int count = term->integers[2 * mission], epoch = term->integers[2 * mission + 1];
        const double *scans = term->numbers + 3 + 6 * mission * term->integers[0];
        if (count) fit_scans(&block->bodies, epoch, scans, count, lines[mission]);
        else fit_steadily(&block->bodies, epoch, lines[mission]);
    }
    for (int axis = 0; axis < 2; axis++) {
        const double per_baseline = term->numbers[axis], year = term->numbers[2];
        EACH_LANE {
            motions[axis][l] = lines[0][2 + axis][l] * year;
            motions[2 + axis][l] = (lines[1][axis][l] - lines[0][axis][l]) * per_baseline;
            motions[4 + axis][l] = lines[1][2 + axis][l] * year;
        }
    }
}

static void predict_motion(const Packed *term, const Block *block, const Row *motions, int row,
                           Row *values) {
    memcpy(values, motions + 2 * row, 2 * sizeof(Row));
}

#define hgca_predictor {prepare_motions, predict_motion}
