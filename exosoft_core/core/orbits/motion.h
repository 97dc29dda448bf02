/* Any body's motion, and the photocentre's, is a sum over the orbits, each times a share. */
#pragma once
#include "core/orbits/orbits.h"

#define PRIMARY -1 /* as a body; a companion has the index of its orbit */

/* Orbit k's share in a body's motion, about the barycentre or from the primary. 0 if it has none. */
static int set_share(const Orbit *orbits, int k, int body, int from_primary, double *restrict share) {
    const double *fraction = orbits[k].mass_fraction;
    if (body == PRIMARY || body == k) {
        const double whole = body == k, part = from_primary - 1;
        EACH_LANE share[l] = whole + part * fraction[l];
        return 1;
    }
    int any = 0;
    for (int l = 0; l < LANES; l++) {
        int part = from_primary - lies_inside(orbits, body, k, l);
        share[l] = part * fraction[l];
        any |= part;
    }
    return any != 0;
}

/* Each orbit's share in the photocentre's motion about the barycentre. */
static void set_photocentre_shares(const Model *model, const Row *slots, const Orbit *orbits,
                                   Row *restrict shares) {
    for (int k = 0; k < model->n_companions; k++) {
        Row all_light, share;
        fill(all_light, 1);
        set_share(orbits, k, PRIMARY, 0, shares[k]);
        for (int body = 0; body < model->n_companions; body++) {
            if (model->companions[body].flux_ratio < 0) continue;
            const double *light = slots[model->companions[body].flux_ratio];
            set_share(orbits, k, body, 0, share);
            EACH_LANE {
                shares[k][l] += light[l] * share[l];
                all_light[l] += light[l];
            }
        }
        EACH_LANE shares[k][l] /= all_light[l];
    }
}

INLINE void add_velocity(const Orbit *restrict orbit, const double *restrict share, double days,
                         double *restrict velocity) {
    Anomaly at;
    anomaly_at(orbit, days, &at);
    EACH_LANE {
        double swing = orbit->velocity_cosine[l] * at.cosine[l] - orbit->velocity_sine[l] * at.sine[l];
        velocity[l] += share[l] * swing * reciprocal(1 - orbit->eccentricity.value[l] * at.cosine[l]);
    }
}

INLINE void add_position(const Orbit *restrict orbit, const double *restrict share, double days,
                         double *restrict east, double *restrict north) {
    Anomaly at;
    anomaly_at(orbit, days, &at);
    EACH_LANE {
        double x = share[l] * (at.cosine[l] - orbit->eccentricity.value[l]), y = share[l] * at.sine[l];
        east[l] += orbit->east_x[l] * x + orbit->east_y[l] * y;
        north[l] += orbit->north_x[l] * x + orbit->north_y[l] * y;
    }
}
