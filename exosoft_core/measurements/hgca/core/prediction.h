/* The photocentre's proper motions as Hipparcos and Gaia measured them; packed by term.py.
 *
 * integers: how many scans of Hipparcos, and of Gaia, are known.
 * numbers: for Hipparcos and then Gaia, the span and the epochs in RA and in Dec, in days. Then for
 *     each scan its days, its direction, and its weights in the position and in the rate per day.
 * scratch: the six values, then the photocentre's share of each orbit. */
#pragma once
#include "measurements/scans/core/prediction.h"

/* First and second integrals over mean anomaly of cos E + e / 2 and of sin E. Both are periodic. */
typedef struct {
    double x1, x2, y1, y2;
} Integrals;

INLINE Integrals integrals(double e, double s, double c) {
    double ee = e * e;
    return (Integrals){
        .x1 = s * (1 - ee / 2 - e * c / 2),
        .x2 = c * (ee / 2 - 1 + c * (e * (3 - ee) / 4 - ee * c * (1.0 / 6))),
        .y1 = c * (e * c / 2 - 1) - 0.75 * e,
        .y2 = s * (ee / 4 - 1 + 0.75 * e * c + ee * s * s * (1.0 / 6)),
    };
}

/* Adds the least-squares line through `factor` times one coordinate over a span, in closed form. */
static void add_line(const Orbit *orbit, const double *factor, const double *along_x,
                     const double *along_y, double middle_days, double span_days,
                     double *restrict mean, double *restrict slope_per_day) {
    Anomaly from, to;
    anomaly_at(orbit, middle_days - span_days / 2, &from);
    anomaly_at(orbit, middle_days + span_days / 2, &to);
    EACH_LANE {
        double e = orbit->eccentricity.value[l], swept = TAU * orbit->turns_per_day[l] * span_days;
        Integrals a = integrals(e, from.sine[l], from.cosine[l]);
        Integrals b = integrals(e, to.sine[l], to.cosine[l]);
        double x = along_x[l] * factor[l], y = along_y[l] * factor[l], inverse = 1 / swept;
        mean[l] += (x * (b.x1 - a.x1) + y * (b.y1 - a.y1)) * inverse - 1.5 * e * x;
        double moment = x * ((a.x1 + b.x1) / 2 - (b.x2 - a.x2) * inverse) +
                        y * ((a.y1 + b.y1) / 2 - (b.y2 - a.y2) * inverse);
        /* Over a very short arc the closed form cancels, and the chord is as good as exact. */
        double chord = x * (to.cosine[l] - from.cosine[l]) + y * (to.sine[l] - from.sine[l]);
        double arc = swept + e * (to.sine[l] - from.sine[l]);
        slope_per_day[l] += (arc < 0.003 ? chord : 12 * moment * inverse) * (1 / span_days);
    }
}

static void add_scans(const Block *block, const Row *shares, const double *scan, int count,
                      Row *restrict mean, Row *restrict slope_per_day) {
    for (; count; count--, scan += 7) {
        Row abscissa;
        fill(abscissa, 0);
        add_abscissa(block, shares, scan, abscissa);
        for (int axis = 0; axis < 2; axis++) EACH_LANE {
            mean[axis][l] += scan[3 + axis] * abscissa[l];
            slope_per_day[axis][l] += scan[5 + axis] * abscissa[l];
        }
    }
}

static void prepare_motions(const Packed *term, const Block *block, Row *motions) {
    Row mean[2][2], slope[2][2], *shares = motions + 6;
    memset(mean, 0, sizeof(mean));
    memset(slope, 0, sizeof(slope));
    set_photocentre_shares(block->model, block->slots, block->orbits, shares);
    for (int mission = 0; mission < 2; mission++) {
        const double *days = term->numbers + 3 * mission;
        const double *scans = term->numbers + 6 + 7 * mission * term->integers[0];
        const int count = term->integers[mission];
        add_scans(block, shares, scans, count, mean[mission], slope[mission]);
        for (int k = 0; !count && k < block->model->n_companions; k++) {
            const Orbit *orbit = &block->orbits[k];
            const double *factor = shares[k];
            add_line(orbit, factor, orbit->east_x, orbit->east_y, days[1], days[0], mean[mission][0],
                     slope[mission][0]);
            add_line(orbit, factor, orbit->north_x, orbit->north_y, days[2], days[0], mean[mission][1],
                     slope[mission][1]);
        }
    }
    for (int axis = 0; axis < 2; axis++) {
        double year = block->model->days_per_year;
        double per_baseline = year / (term->numbers[4 + axis] - term->numbers[1 + axis]);
        EACH_LANE {
            motions[axis][l] = slope[0][axis][l] * year;
            motions[2 + axis][l] = (mean[1][axis][l] - mean[0][axis][l]) * per_baseline;
            motions[4 + axis][l] = slope[1][axis][l] * year;
        }
    }
}

static void predict_motion(const Packed *term, const Block *block, const Row *motions, int row,
                           Row *values) {
    memcpy(values, motions + 2 * row, 2 * sizeof(Row));
}

#define hgca_predictor {prepare_motions, predict_motion}
