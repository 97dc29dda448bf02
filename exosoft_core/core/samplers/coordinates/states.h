/* Undoes the styles STATE, PULL and PLANE of samplers/coordinates/combinations.py, in place in the slots. */
#pragma once
#include "core/kernel/arithmetic.h"

/* North, east and away from us, in au and au per year, with GM in the same units. */
typedef struct {
    Row x, y, z, vx, vy, vz, gm;
} State;

/* The six slots' values are: depth, rate in depth, north and east offsets, and their rates. */
static void state_from_image(double *const *values, const double *parallax, State *restrict state,
                             double *restrict log_jacobian) {
    EACH_LANE {
        double au = reciprocal(parallax[l]), x = values[2][l] * au, y = values[3][l] * au;
        double projected = sqrt(x * x + y * y), growth = exponential(values[0][l]), shrink = 1 / growth;
        double r = projected * (growth + shrink) / 2, circular = sqrt(state->gm[l] / r);
        state->x[l] = x;
        state->y[l] = y;
        state->z[l] = projected * (growth - shrink) / 2;
        state->vx[l] = values[4][l] * au;
        state->vy[l] = values[5][l] * au;
        state->vz[l] = values[1][l] * circular;
        log_jacobian[l] += logarithm(au * au * au * au * r * circular);
    }
}

/* They are: depth, the rate of the pull in depth, ln r, bearing, and speeds outward and around. */
static void state_from_pull(double *const *values, State *restrict state,
                            double *restrict log_jacobian) {
    EACH_LANE {
        double growth = exponential(values[0][l]), shrink = 1 / growth, r = exponential(values[2][l]);
        double level = 2 / (growth + shrink), rise = (growth - shrink) * level / 2;
        double circular = sqrt(state->gm[l] / r);
        double outward = values[4][l] * circular, around = values[5][l] * circular;
        double upward = (values[1][l] * r + 2 * outward * rise) / level;
        double across = outward * level - upward * rise;
        Direction bearing = direction(values[3][l] * (1.0 / 360));
        state->x[l] = r * level * bearing.cosine;
        state->y[l] = r * level * bearing.sine;
        state->z[l] = r * rise;
        state->vx[l] = across * bearing.cosine - around * bearing.sine;
        state->vy[l] = across * bearing.sine + around * bearing.cosine;
        state->vz[l] = outward * rise + upward * level;
        log_jacobian[l] += 3 * values[2][l] + logarithm(state->gm[l] * level * (TAU / 360));
    }
}

/* Writes period, eccentricity, inclination, node, omega and phase; NaN if the orbit is unbound. */
static void elements_from_state(const State *restrict state, double *const *values,
                                double *restrict log_jacobian) {
    EACH_LANE {
        double x = state->x[l], y = state->y[l], z = state->z[l], gm = state->gm[l];
        double vx = state->vx[l], vy = state->vy[l], vz = state->vz[l], r = sqrt(x * x + y * y + z * z);
        double per_axis = 2 / r - (vx * vx + vy * vy + vz * vz) * reciprocal(gm);
        double per_action = sqrt(per_axis * reciprocal(gm));
        double e_cosine = 1 - r * per_axis, e_sine = (x * vx + y * vy + z * vz) * per_action;
        double ee = e_cosine * e_cosine + e_sine * e_sine, e = sqrt(ee);
        double hx = y * vz - z * vy, hy = z * vx - x * vz, hz = x * vy - y * vx;
        double tilt = sqrt(hx * hx + hy * hy), h = sqrt(tilt * tilt + hz * hz);
        double true_anomaly = angle_turns(h * per_action * e_sine, e_cosine - ee);
        double period = TAU / (gm * per_action * per_axis);
        values[0][l] = period;
        values[1][l] = e;
        values[2][l] = 360 * angle_turns(tilt, hz);
        values[3][l] = 360 * angle_turns(hx, -hy);
        values[4][l] = 360 * (angle_turns(z * h, y * hx - x * hy) - true_anomaly);
        values[5][l] = angle_turns(e_sine, e_cosine) - e_sine * (1 / TAU);
        /* Delaunay's elements are canonical: d3r d3v = (GMa)^(3/2) e / 3 dlnP de dcos(i) d3angles. */
        double unit = per_action * (360 / TAU);
        log_jacobian[l] += logarithm(3 / TAU * unit * unit * unit * period * h / (e * tilt));
    }
}

static void undo_state(const Model *model, const Companion *companion, const Combination how,
                       const double *inner_mass, Row *slots, double *restrict log_jacobian) {
    double *const values[] = {slots[companion->period],      slots[companion->eccentricity],
                              slots[companion->inclination], slots[companion->ascending_node],
                              slots[companion->omega],       slots[companion->timing]};
    double *mass = slots[companion->strength];
    if (how.twinned) {
        EACH_LANE {
            double depth = values[0][l], rate = values[1][l], length = sqrt(depth * depth + rate * rate);
            Direction half = direction(angle_turns(rate, depth) / 2);
            values[0][l] = length * half.cosine;
            values[1][l] = length * half.sine;
        }
    }
    if (how.style == STYLE_PULL) {
        EACH_LANE {
            mass[l] *= exponential(2 * values[2][l]);
            log_jacobian[l] += 2 * values[2][l];
        }
    }
    State state;
    EACH_LANE state.gm[l] = model->solar_gm_au_yr * (inner_mass[l] + mass[l]);
    if (how.style == STYLE_PULL) state_from_pull(values, &state, log_jacobian);
    else state_from_image(values, slots[model->parallax], &state, log_jacobian);
    elements_from_state(&state, values, log_jacobian);
}

/* The slots of the period, eccentricity, omega and phase hold the offsets north and east and their
 * rates, which fix an orbit in a known plane. NaN if it is unbound or runs the wrong way. */
static void undo_plane(const Model *model, const Companion *companion, const double *inner_mass, Row *slots,
                       double *restrict log_jacobian) {
    double *period = slots[companion->period], *eccentricity = slots[companion->eccentricity];
    double *omega = slots[companion->omega], *phase = slots[companion->timing];
    const double *inclination = slots[companion->inclination], *node = slots[companion->ascending_node];
    const double *mass = slots[companion->strength], *parallax = slots[model->parallax];
    const double solar_gm = model->solar_gm_au_yr;
    EACH_LANE {
        Direction n = direction(node[l] * (1.0 / 360));
        double au = 1 / parallax[l], across = au / direction(inclination[l] * (1.0 / 360)).cosine;
        double x = au * (period[l] * n.cosine + eccentricity[l] * n.sine);
        double y = across * (eccentricity[l] * n.cosine - period[l] * n.sine);
        double vx = au * (omega[l] * n.cosine + phase[l] * n.sine);
        double vy = across * (phase[l] * n.cosine - omega[l] * n.sine);
        double gm = solar_gm * (inner_mass[l] + mass[l]), r = sqrt(x * x + y * y), h = x * vy - y * vx;
        double per_axis = 2 / r - (vx * vx + vy * vy) / gm, per_action = sqrt(per_axis / gm);
        double e_cosine = 1 - r * per_axis, e_sine = (x * vx + y * vy) * per_action;
        double ee = e_cosine * e_cosine + e_sine * e_sine, e = sqrt(ee), root = h * per_action;
        period[l] = TAU / (gm * per_action * per_axis);
        eccentricity[l] = e;
        omega[l] = 360 * (angle_turns(y, x) - angle_turns(root * e_sine, e_cosine - ee));
        phase[l] = angle_turns(e_sine, e_cosine) - e_sine * (1 / TAU);
        /* In the plane, d2r d2v = GMa e / (3 sqrt(1 - e^2)) dlnP de d2angles. */
        double unit = per_action * au * across;
        double factor = logarithm(3 * 360 / (TAU * TAU) * unit * unit * period[l] * root / e);
        log_jacobian[l] += h > 0 ? factor : NAN;
    }
}
