/* Radial velocities; packed by term.py.
 *
 * integers: the number of curves, whether to remember, then for each curve its body and whether it
 *     is measured from the primary, then the curve of each row.
 * numbers: the days of each row.
 * scratch: for each curve, a row that says which orbits take part and one of shares for each orbit.
 *     To remember: a row for the orbits left out, KEYS for each orbit, and one for each row. */
#pragma once
#include "core/model/predictor.h"

#define KEYS 5

INLINE int moves(const Block *block, int orbit) { return (unsigned)block->moving >> orbit & 1; }

INLINE void add_orbit(const Block *block, int k, const double *restrict share, double days,
                      double *restrict velocity) {
    const Orbit *restrict orbit = &block->orbits[k];
    if (!block->rough) return add_velocity(orbit, share, days, velocity);
    Singles sine, cosine;
    roughly_at(&orbit->eccentricity, orbit->phase, orbit->turns_per_day, days, 0, sine, cosine);
    EACH_LANE {
        float rate = 1 / (1 - orbit->eccentricity.single[l] * cosine[l]);
        cosine[l] *= rate;
        sine[l] *= rate;
    }
    EACH_LANE velocity[l] += share[l] * (orbit->velocity_cosine[l] * cosine[l] - orbit->velocity_sine[l] * sine[l]);
}

/* Brings the remembered keys of an orbit up to date, and says whether they were so already. */
static int is_remembered(const Orbit *orbit, const double *share, Row *restrict keys) {
    Row now[KEYS];
    int changed = 0;
    EACH_LANE {
        now[0][l] = orbit->phase[l];
        now[1][l] = orbit->turns_per_day[l];
        now[2][l] = orbit->eccentricity.value[l];
        now[3][l] = share[l] * orbit->velocity_cosine[l];
        now[4][l] = share[l] * orbit->velocity_sine[l];
    }
    /* An amplitude comes by way of the masses, so a change in another's shows in its last digits. */
    for (int i = 0; i < KEYS; i++)
        for (int l = 0; l < LANES; l++)
            changed |= !(fabs(now[i][l] - keys[i][l]) <= (i < 3 ? 0 : 1e-12 * fabs(now[i][l])));
    if (changed) memcpy(keys, now, sizeof(now));
    return !changed;
}

/* While a sampler moves only some orbits, the sum of the others is found only once. */
static void remember_others(const Packed *rvs, const Block *block, const Row *shares, Row *memory) {
    const int n_orbits = block->model->n_companions;
    Row *keys = memory + 1, *others = keys + KEYS * n_orbits;
    int current = memory[0][0] == 1 && memory[0][1] == block->moving;
    for (int k = 0; k < n_orbits; k++)
        if (!moves(block, k)) current &= is_remembered(&block->orbits[k], shares[k], keys + KEYS * k);
    if (current) return;
    memory[0][0] = 1;
    memory[0][1] = block->moving;
    for (int row = 0; row < rvs->n_rows; row++) {
        fill(others[row], 0);
        for (int k = 0; k < n_orbits; k++)
            if (!moves(block, k))
                add_orbit(block, k, shares[k], rvs->numbers[row], others[row]);
    }
}

INLINE int remembers(const Packed *rvs, const Block *block) {
    return rvs->integers[1] && block->moving != ANY_ORBIT;
}

static void prepare_velocities(const Packed *rvs, const Block *block, Row *scratch) {
    const int n_orbits = block->model->n_companions, *curve = rvs->integers + 2;
    Row *own = scratch;
    for (int c = 0; c < rvs->integers[0]; c++, curve += 2, own += 1 + n_orbits)
        for (int k = 0; k < n_orbits; k++)
            own[0][k] = set_share(block->orbits, k, curve[0], curve[1], own[1 + k]);
    if (remembers(rvs, block)) remember_others(rvs, block, scratch + 1, own);
}

static void predict_velocity(const Packed *rvs, const Block *block, const Row *scratch, int row,
                             Row *restrict values) {
    const int n_orbits = block->model->n_companions, some_move = remembers(rvs, block);
    const Row *own = scratch + rvs->integers[2 + 2 * rvs->integers[0] + row] * (1 + n_orbits);
    if (some_move) memcpy(values[0], scratch[2 + (1 + KEYS) * n_orbits + row], sizeof(Row));
    else fill(values[0], 0);
    for (int k = 0; k < n_orbits; k++)
        if (some_move ? moves(block, k) : own[0][k] != 0)
            add_orbit(block, k, own[1 + k], rvs->numbers[row], values[0]);
}

#define rv_predictor {prepare_velocities, predict_velocity}
