/* The parts of the prior that join parameters together; packed by priors/joint.py. */
#pragma once
#include "core/orbits/conic.h"
#include "core/priors/stability.h"

/* Gives each tied parameter the value of the one that is sampled. */
static void follow_links(const Couplings *couplings, Row *slots) {
    for (int k = 0; k < couplings->n_links; k++)
        memcpy(slots[couplings->links[2 * k]], slots[couplings->links[2 * k + 1]], sizeof(Row));
}

/* Each turns a log-uniform period or an isotropic plane into one that is near another's. */
static void add_bonds(const Model *model, const Row *slots, double *restrict log_prior) {
    for (int k = 0; k < model->couplings.n_bonds; k++) {
        const Bond bond = model->couplings.bonds[k];
        const Companion *own = &model->companions[bond.orbit], *other = &model->companions[bond.other];
        if (bond.kind == BOND_RATIO) {
            const double *period = slots[own->period], *leader = slots[other->period];
            EACH_LANE {
                double offset = logarithm(period[l] / leader[l]) - bond.centre;
                log_prior[l] += bond.constant - 0.5 * bond.precision * offset * offset;
            }
            continue;
        }
        Row first[3], second[3];
        set_pole(own, slots, first);
        set_pole(other, slots, second);
        EACH_LANE {
            double x = first[0][l] - second[0][l], y = first[1][l] - second[1][l], z = first[2][l] - second[2][l];
            log_prior[l] += bond.constant - 0.5 * bond.precision * (x * x + y * y + z * z);
        }
    }
}

/* A power of the sum over epochs of |d(x, y) / d(P, e)|, for the position in the orbit's plane
 * (O'Neil et al. 2019). The mean anomaly is taken within half a turn of `middle_turns`. */
static void add_observable(const Observable *prior, const double *epochs, const Orbit *orbit,
                           double *restrict log_weight) {
    const Eccentricity *eccentricity = &orbit->eccentricity;
    const double middle = prior->middle_turns;
    Row sum;
    fill(sum, 0);
    for (int j = prior->first_epoch; j < prior->first_epoch + prior->n_epochs; j++) {
        const double days = epochs[2 * j], weight = epochs[2 * j + 1];
        Anomaly at;
        anomaly_at(orbit, days, &at);
        EACH_LANE {
            double turns = orbit->phase[l] + days * orbit->turns_per_day[l], e = eccentricity->value[l];
            double mean = TAU * (middle + wrap_turns(turns - middle));
            sum[l] += weight * fabs(3 * mean * (e + at.cosine[l]) + 2 * (e * e - 2 + e * at.cosine[l]) * at.sine[l]);
        }
    }
    EACH_LANE log_weight[l] +=
        prior->power * (logarithm(sum[l] / eccentricity->root[l]) - logarithm(orbit->turns_per_day[l]) / 3);
}

INLINE int is_weighted(const Couplings *couplings) { return couplings->stability || couplings->n_observables; }

/* What has no closed integral: the observable-based weight, and a margin that is positive if stable. */
static void weigh_system(const Model *model, const Row *slots, Orbit *orbits, double *restrict log_weight,
                         double *restrict margin) {
    const Couplings *couplings = &model->couplings;
    fill(log_weight, 0);
    fill(margin, 1e3);
    set_orbits(model, slots, orbits);
    for (int k = 0; k < couplings->n_observables; k++) {
        const Observable *prior = &couplings->observables[k];
        add_observable(prior, couplings->epochs, &orbits[prior->orbit], log_weight);
    }
    if (couplings->stability) narrow_margin(model, slots, orbits, margin);
}

static void add_couplings(const Model *model, const Row *slots, Orbit *orbits, double *restrict log_prior) {
    add_bonds(model, slots, log_prior);
    if (!is_weighted(&model->couplings)) return;
    Row log_weight, margin;
    weigh_system(model, slots, orbits, log_weight, margin);
    EACH_LANE {
        double sum = log_prior[l] + log_weight[l];
        log_prior[l] = margin[l] > 0 ? sum : -INFINITY;
    }
}
