/* Kepler's equation: Mikkola's (1987) cubic starter in single precision, then one correction. */
#pragma once
#include "core/kernel/arithmetic.h"

/* An eccentricity, with what the starter needs of it. */
typedef struct {
    Row value, root; /* e and sqrt(1 - e^2) */
    float single[LANES] ALIGNED, alpha[LANES], scale[LANES], fifth[LANES];
} Eccentricity;

typedef struct {
    Row radians, sine, cosine;
} Anomaly;

static void set_eccentricity(Eccentricity *restrict e, const double *restrict value) {
    EACH_LANE {
        float single = (float)value[l], inverse = 1 / (4 * single + 0.5f);
        e->value[l] = value[l];
        e->root[l] = sqrt((1 - value[l]) * (1 + value[l]));
        e->single[l] = single;
        e->alpha[l] = (float)(1 - value[l]) * inverse;
        e->scale[l] = 0.5f * inverse;
        e->fifth[l] = 0.078f / (1 + single);
    }
}

INLINE float inverse_cube_root(float x) {
    int32_t third = (int32_t)((float)(int32_t)(Single){.x = x}.bits * (1.0f / 3));
    float root = (Single){.bits = 0x54a2fa8c - third}.x, scaled = x * (1.0f / 3);
    root *= 4.0f / 3 - (scaled * root) * (root * root);
    return root * (4.0f / 3 - (scaled * root) * (root * root));
}

/* For mean anomalies in -pi..pi. Short passes let the processor overlap many vectors' work. */
INLINE void start_solving(const Eccentricity *restrict e, const float *restrict mean, float *restrict start) {
    Singles cube, inverse, third;
    EACH_LANE {
        float beta = fabsf(mean[l]) * e->scale[l], alpha = e->alpha[l];
        cube[l] = beta + sqrtf(beta * beta + alpha * alpha * alpha);
    }
    EACH_LANE inverse[l] = inverse_cube_root(cube[l]);
    EACH_LANE {
        /* z - alpha / z, in a form that does not cancel near periastron */
        float alpha = e->alpha[l], ratio = alpha * inverse[l];
        third[l] = 2 * mean[l] * e->scale[l] / (cube[l] * inverse[l] + alpha + ratio * ratio);
    }
    EACH_LANE {
        float s = third[l];
        s -= e->fifth[l] * (s * s) * (s * s) * s;
        start[l] = mean[l] + e->single[l] * s * (3 - 4 * s * s);
    }
}

INLINE void solve(const Eccentricity *restrict e, const double *restrict mean_radians,
                  Anomaly *restrict anomaly) {
    Singles mean, start;
    EACH_LANE mean[l] = (float)mean_radians[l];
    start_solving(e, mean, start);
    EACH_LANE anomaly->radians[l] = start[l];
    EACH_LANE {
        Direction guess = doubled_direction(0.5 * anomaly->radians[l]);
        anomaly->sine[l] = guess.sine;
        anomaly->cosine[l] = guess.cosine;
    }
    Row inverse_slope, step;
    EACH_LANE inverse_slope[l] = reciprocal(1 - e->value[l] * anomaly->cosine[l]);
    EACH_LANE {
        /* The Taylor series of Kepler's equation about the starter, reverted to fifth order. */
        double e_sine = e->value[l] * anomaly->sine[l];
        double t = (mean_radians[l] - anomaly->radians[l] + e_sine) * inverse_slope[l];
        double a = 0.5 * e_sine * inverse_slope[l], b = (inverse_slope[l] - 1) * (1.0 / 6);
        double aa = a * a, fourth = a * (5 * (b - aa) + 1.0 / 12);
        double fifth = aa * (14 * aa - 21 * b - 0.5) + b * (3 * b + 0.05);
        step[l] = t + t * t * (t * (2 * aa - b + t * (fourth + t * fifth)) - a);
    }
    EACH_LANE {
        double d = step[l], dd = d * d, sine = anomaly->sine[l], cosine = anomaly->cosine[l];
        double step_sine = d + d * dd * (dd * (1.0 / 120) - 1.0 / 6);
        double step_cosine = 1 + dd * (dd * (1.0 / 24) - 0.5);
        anomaly->radians[l] += d;
        anomaly->sine[l] = sine * step_cosine + cosine * step_sine;
        anomaly->cosine[l] = cosine * step_cosine - sine * step_sine;
    }
}

/* The anomaly `days` after the epoch at which the mean anomaly is `phase` turns. */
static void solve_at(const Eccentricity *restrict e, const double *restrict phase,
                     const double *restrict turns_per_day, double days, Anomaly *restrict anomaly) {
    Row mean;
    EACH_LANE mean[l] = TAU * wrap_turns(phase[l] + turns_per_day[l] * days);
    solve(e, mean, anomaly);
}

/* The sine and cosine of the same to about 1e-6, in a third of the time. */
INLINE void roughly_at(const Eccentricity *restrict e, const double *restrict phase,
                       const double *restrict turns_per_day, double days, int circular,
                       float *restrict sine, float *restrict cosine) {
    Singles mean, start;
    EACH_LANE mean[l] = (float)(TAU * wrap_turns(phase[l] + turns_per_day[l] * days));
    if (!circular) start_solving(e, mean, start);
    EACH_LANE {
        float x = 0.5f * (circular ? mean[l] : start[l]), xx = x * x;
        float s = x + x * xx * (-0.16666657f + xx * (8.3330171e-3f + xx * (-1.9806615e-4f + xx * 2.6000547e-6f)));
        float c = 1 + xx * (-0.5f + xx * (4.1666642e-2f + xx * (-1.3888397e-3f + xx * (2.4760495e-5f - xx * 2.6051495e-7f))));
        sine[l] = 2 * s * c;
        cosine[l] = 1 - 2 * s * s;
    }
    if (circular) return;
    EACH_LANE {
        /* Halley's step */
        float e_sine = e->single[l] * sine[l], slope = 1 - e->single[l] * cosine[l];
        float miss = mean[l] - start[l] + e_sine;
        float step = miss * slope / (slope * slope + 0.5f * miss * e_sine), shrink = 1 - 0.5f * step * step;
        float before = sine[l];
        sine[l] = before * shrink + cosine[l] * step;
        cosine[l] = cosine[l] * shrink - before * step;
    }
}

/* The way back, from the true anomaly. `root` is sqrt(1 - e^2). */
INLINE double mean_anomaly_turns(Direction at, double e, double root) {
    double sine = root * at.sine;
    return angle_turns(sine, e + at.cosine) - e * sine / (TAU * (1 + e * at.cosine));
}

static void solve_kepler(size_t n, const double *mean_anomaly, const double *eccentricity,
                         double *eccentric_anomaly) {
    for (size_t start = 0; start < n; start += LANES) {
        int used = lanes_in_use(n, start);
        Row given, value, mean;
        if (used == LANES) {
            memcpy(given, mean_anomaly + start, sizeof(Row));
            memcpy(value, eccentricity + start, sizeof(Row));
        } else {
            load_row(given, mean_anomaly + start, 1, used);
            load_row(value, eccentricity + start, 1, used);
        }
        Eccentricity e;
        Anomaly anomaly;
        set_eccentricity(&e, value);
        EACH_LANE {
            /* 2 pi in two parts, the first short enough for its multiples to be exact */
            double turns = nearest(given[l] * (1 / TAU));
            mean[l] = (given[l] - turns * 6.283185243606567) - turns * 6.357301909411278e-08;
        }
        solve(&e, mean, &anomaly);
        EACH_LANE value[l] = anomaly.radians[l] + (given[l] - mean[l]);
        memcpy(eccentric_anomaly + start, value, used * sizeof(double));
    }
}
