/* From a sampler's coordinates to parameters, with ln |d parameters / d coordinates|.
 * samplers/charts.py describes the coordinates and holds the way back. */
#pragma once
#include "arithmetic.h"

static void undo_scale(const Scale scale, const double *restrict u, double *restrict x,
                       double *restrict log_jacobian) {
    double log_span = logarithm(fabs(scale.span));
    if (scale.kind == SCALE_LINEAR) {
        EACH_LANE {
            x[l] = scale.origin + scale.span * u[l];
            log_jacobian[l] += log_span;
        }
        return;
    }
    if (scale.kind == SCALE_LOG) {
        EACH_LANE {
            x[l] = exponential(u[l]);
            log_jacobian[l] += u[l];
        }
        return;
    }
    EACH_LANE {
        double odds = exponential(-fabs(u[l])), larger = reciprocal(1 + odds);
        x[l] = scale.origin + scale.span * (u[l] > 0 ? larger : odds * larger);
        log_jacobian[l] += log_span - fabs(u[l]) + 2 * logarithm(larger);
    }
    if (scale.kind == SCALE_LOG_LOGIT) {
        EACH_LANE {
            log_jacobian[l] += x[l];
            x[l] = exponential(x[l]);
        }
    } else if (scale.kind == SCALE_COSINE_LOGIT) {
        EACH_LANE {
            double sine = sqrt((1 - x[l]) * (1 + x[l]));
            x[l] = 360 * angle_turns(sine, x[l]);
            log_jacobian[l] += sine > 0 ? -logarithm(sine * (TAU / 360)) : -INFINITY;
        }
    }
}

/* The slots of period, eccentricity and inclination hold the depth, the velocity in depth and the
 * northward offset; those of the node, omega and phase the eastward offset and the proper motion. */
static void undo_state(const Model *model, const Companion *companion, const Combination how,
                       const double *total_mass, Row *slots, double *restrict log_jacobian) {
    double *period = slots[companion->period], *eccentricity = slots[companion->eccentricity];
    double *inclination = slots[companion->inclination], *node = slots[companion->ascending_node];
    double *omega = slots[companion->omega], *phase = slots[companion->timing];
    const double *parallax = slots[model->parallax], solar_gm = model->solar_gm_au_yr;
    const double years = (how.epoch_mjd - model->reference_mjd) / model->days_per_year;
    if (how.twinned) {
        EACH_LANE {
            double length = sqrt(period[l] * period[l] + eccentricity[l] * eccentricity[l]);
            Direction half = direction(angle_turns(eccentricity[l], period[l]) / 2);
            period[l] = length * half.cosine;
            eccentricity[l] = length * half.sine;
        }
    }
    EACH_LANE {
        double gm = solar_gm * total_mass[l], au = reciprocal(parallax[l]);
        double x = inclination[l] * au, y = node[l] * au, vx = omega[l] * au, vy = phase[l] * au;
        double projected = sqrt(x * x + y * y), growth = exponential(period[l]), shrink = 1 / growth;
        double z = projected * (growth - shrink) / 2, r = projected * (growth + shrink) / 2;
        double per_r = 1 / r, circular = sqrt(gm * per_r), vz = eccentricity[l] * circular;
        double per_axis = 2 * per_r - (vx * vx + vy * vy + vz * vz) * reciprocal(gm);
        double per_action = sqrt(per_axis * reciprocal(gm)); /* NaN if unbound */
        double e_cosine = 1 - r * per_axis, e_sine = (x * vx + y * vy + z * vz) * per_action;
        double ee = e_cosine * e_cosine + e_sine * e_sine;
        double hx = y * vz - z * vy, hy = z * vx - x * vz, hz = x * vy - y * vx;
        double tilt = sqrt(hx * hx + hy * hy), h = sqrt(tilt * tilt + hz * hz);
        double latitude = angle_turns(z * h, y * hx - x * hy);
        double true_anomaly = angle_turns(h * per_action * e_sine, e_cosine - ee);
        double turns_per_year = gm * per_action * per_axis * (1 / TAU), e = sqrt(ee);
        period[l] = 1 / turns_per_year;
        eccentricity[l] = e;
        inclination[l] = 360 * angle_turns(tilt, hz);
        node[l] = 360 * angle_turns(hx, -hy);
        omega[l] = 360 * (latitude - true_anomaly);
        phase[l] = angle_turns(e_sine, e_cosine) - e_sine * (1 / TAU) - years * turns_per_year;
        /* Delaunay's elements are canonical: d3r d3v = (GMa)^(3/2) e / 3 dlnP de dcos(i) d3angles. */
        double radian = TAU / 360, unit = per_action * au / radian;
        log_jacobian[l] += logarithm(3 / TAU * unit * unit * unit * au * r * circular * h /
                                     (turns_per_year * e * tilt));
    }
}

static void undo_angles(const Model *model, const Companion *companion, const Combination how,
                        Row *slots, double *restrict log_jacobian) {
    const double years = (how.epoch_mjd - model->reference_mjd) / model->days_per_year;
    const double *period = slots[companion->period];
    double *eccentricity = slots[companion->eccentricity], *node = slots[companion->ascending_node];
    double *omega = slots[companion->omega], *phase = slots[companion->timing];
    if (how.eccentricity_vector) {
        EACH_LANE {
            double x = eccentricity[l], y = omega[l];
            eccentricity[l] = x * x + y * y;
            omega[l] = 360 * angle_turns(y, x);
            log_jacobian[l] += logarithm(2 * 360 / TAU);
        }
    }
    /* Half the range at twice the density leaves the Jacobian as it is. */
    if (how.twinned) EACH_LANE node[l] /= 2;
    if (how.longitude) EACH_LANE phase[l] -= omega[l] * (1.0 / 360);
    if (years) EACH_LANE phase[l] -= years / period[l];
    if (how.node_sense) EACH_LANE omega[l] -= how.node_sense * node[l];
}

/* The mass's slot holds m sin(i) / ((M + m)^(2/3) P^(1/3) sqrt(1 - e^2)), to which K is proportional. */
static void undo_amplitude(const Companion *companion, const double *inner_mass, Row *slots,
                           double *restrict log_jacobian) {
    const double *period = slots[companion->period], *e = slots[companion->eccentricity];
    const double *inclination = slots[companion->inclination];
    double *mass = slots[companion->mass];
    EACH_LANE {
        double y = mass[l] * cube_root(period[l] / inner_mass[l]) * sqrt(1 - e[l] * e[l]) /
                   direction(inclination[l] * (1.0 / 360)).sine;
        /* Newton's method for w = (1 + m / M)^(1/3), which solves w^3 - y w^2 = 1. */
        double w = y + 1 / (1 + y * (2.0 / 3 + y));
        _Pragma("GCC unroll 4") for (int i = 0; i < 4; i++)
            w -= (w * w * (w - y) - 1) * reciprocal(w * (3 * w - 2 * y));
        double ratio = y * w * w, solved = ratio * inner_mass[l];
        log_jacobian[l] += logarithm(3 * solved * (1 + ratio) / (mass[l] * (3 + ratio)));
        mass[l] = solved;
    }
}

static void undo_chart(const Model *model, const Chart *chart, const Row *coordinates, Row *slots,
                       double *restrict log_jacobian) {
    fill(log_jacobian, 0);
    for (int i = 0; i < model->n_free; i++)
        undo_scale(chart->scales[i], coordinates[i], slots[model->priors[i].slot], log_jacobian);
    double *primary_mass = slots[model->primary_mass];
    for (int k = 0; k < model->n_companions; k++) {
        if (!chart->combinations[k].double_lined) continue;
        const double *inclination = slots[model->companions[k].inclination];
        EACH_LANE {
            double sine = direction(inclination[l] * (1.0 / 360)).sine;
            primary_mass[l] /= sine * sine * sine;
            log_jacobian[l] -= 3 * logarithm(sine);
        }
    }
    Row total_mass;
    memcpy(total_mass, primary_mass, sizeof(Row));
    for (int k = 0; k < model->n_companions; k++) {
        const Companion *companion = &model->companions[k];
        const Combination how = chart->combinations[k];
        if (!how.state) undo_angles(model, companion, how, slots, log_jacobian);
        if (how.amplitude) undo_amplitude(companion, total_mass, slots, log_jacobian);
        EACH_LANE total_mass[l] += slots[companion->mass][l];
        if (how.state) undo_state(model, companion, how, total_mass, slots, log_jacobian);
    }
}
