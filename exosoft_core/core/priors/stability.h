/* Conditions for stability. Every pair is tested, since the order may differ from lane to lane. */
#pragma once
#include "core/orbits/orbits.h"

/* The direction of an orbit's angular momentum. */
static void set_pole(const Companion *companion, const Row *slots, Row *restrict pole) {
    const double *inclination = slots[companion->inclination], *node = slots[companion->ascending_node];
    EACH_LANE {
        Direction i = direction(inclination[l] * (1.0 / 360)), n = direction(node[l] * (1.0 / 360));
        pole[0][l] = i.sine * n.sine;
        pole[1][l] = -i.sine * n.cosine;
        pole[2][l] = i.cosine;
    }
}

/* The angular momentum deficit, in units of sqrt(GM). An orbit whose plane the fit does not have
 * is put in the invariable plane, where it adds least. */
static void set_deficit(const Model *model, const Row *slots, const Orbit *orbits, const Row *masses,
                        const Row *axes, double *restrict deficit) {
    Row momentum[3], pole[3];
    memset(momentum, 0, sizeof(momentum));
    fill(deficit, 0);
    for (int k = 0; k < model->n_companions; k++) {
        const double oriented = model->couplings.oriented >> k & 1;
        set_pole(&model->companions[k], slots, pole);
        EACH_LANE {
            double circular = masses[k][l] * sqrt(axes[k][l]), actual = circular * orbits[k].eccentricity.root[l];
            deficit[l] += circular - (1 - oriented) * actual;
            momentum[0][l] += oriented * actual * pole[0][l];
            momentum[1][l] += oriented * actual * pole[1][l];
            momentum[2][l] += oriented * actual * pole[2][l];
        }
    }
    EACH_LANE {
        double x = momentum[0][l], y = momentum[1][l], z = momentum[2][l];
        deficit[l] = fabs(deficit[l] - sqrt(x * x + y * y + z * z)) + 1e-300;
    }
}

/* The least deficit with which two orbits can touch, over the outer one's circular momentum
 * (Laskar & Petit 2017). `alpha` and `gamma` are the inner one's axis and mass over the outer's.
 * In t = e / sqrt(1 - e^2) their equation 35 is concave, so Newton's method rises to its root. */
static void set_critical_deficit(const double *alpha, const double *gamma, double *restrict critical) {
    Row t, slope, step;
    EACH_LANE {
        slope[l] = gamma[l] / sqrt(alpha[l]);
        t[l] = (1 - alpha[l]) / (alpha[l] + slope[l]);
    }
    for (int count = 0, moving = 1; moving && count < 60; count++) {
        EACH_LANE {
            double g = slope[l], inner = 1 / sqrt(1 + t[l] * t[l]), outer = 1 / sqrt(1 + g * g * t[l] * t[l]);
            step[l] = (1 - alpha[l] - t[l] * (alpha[l] * inner + g * outer)) /
                      (alpha[l] * inner * inner * inner + g * outer * outer * outer);
            t[l] += step[l];
        }
        moving = 0;
        for (int l = 0; l < LANES; l++) moving |= step[l] > 1e-5 * t[l];
    }
    EACH_LANE {
        double own = t[l] * t[l], other = own * slope[l] * slope[l];
        critical[l] = alpha[l] * slope[l] * own / (1 + own + sqrt(1 + own)) + other / (1 + other + sqrt(1 + other));
    }
}

/* Lowers `margin` to that of the least stable pair, which is above 0 if the pair is stable. */
static void narrow_margin(const Model *model, const Row *slots, const Orbit *orbits, double *restrict margin) {
    const int n = model->n_companions, by_deficit = model->couplings.stability == STABILITY_AMD;
    const double gm = model->solar_gm_au_yr / (TAU * TAU), radii = model->couplings.hill_radii;
    const double *primary = slots[model->primary_mass];
    Row masses[n + 1], axes[n + 1], deficit;
    for (int k = 0; k < n; k++) {
        const double *period = slots[model->companions[k].period];
        EACH_LANE {
            masses[k][l] = orbits[k].total_mass[l] * orbits[k].mass_fraction[l];
            axes[k][l] = cube_root(gm * orbits[k].total_mass[l] * period[l] * period[l]);
        }
    }
    if (by_deficit) set_deficit(model, slots, orbits, masses, axes, deficit);
    for (int k = 1; k < n; k++) {
        for (int j = 0; j < k; j++) {
            Row alpha, gamma, momentum, own;
            EACH_LANE {
                double a = axes[j][l], b = axes[k][l], m = masses[j][l], w = masses[k][l];
                double e = orbits[j].eccentricity.value[l], f = orbits[k].eccentricity.value[l];
                double outer_axis = a < b ? b : a, outer_mass = a < b ? w : m;
                double hill = cube_root((m + w) / (3 * primary[l]) + 1e-300) * (a + b) / 2;
                alpha[l] = (a < b ? a : b) / outer_axis;
                gamma[l] = (a < b ? m : w) / outer_mass;
                momentum[l] = outer_mass * sqrt(outer_axis);
                own[l] = (fabs(b - a) - a * e - b * f - radii * hill) / outer_axis;
            }
            if (by_deficit) {
                set_critical_deficit(alpha, gamma, own);
                EACH_LANE own[l] = own[l] * momentum[l] / deficit[l] - 1;
            }
            EACH_LANE {
                double known = own[l] > -1e3 ? own[l] : -1e3; /* NaN is unstable */
                margin[l] = known < margin[l] ? known : margin[l];
            }
        }
    }
}
