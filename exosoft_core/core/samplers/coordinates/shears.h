/* An orbit that outlasts an instrument's RVs shifts them all alike, so the data fix only the sum of
 * that shift and the offset. Where the offset is sampled, the sum is its coordinate. The shift
 * depends on no offset, so the Jacobian is 1. */
#pragma once
#include "core/orbits/conic.h"

static void undo_shears(const Model *model, const Coordinates *coordinates, Row *slots, Orbit *orbits) {
    if (!coordinates->n_shears) return;
    set_orbits(model, slots, orbits);
    for (int i = 0; i < coordinates->n_shears; i++) {
        const Shear shear = coordinates->shears[i];
        for (int k = 0; k < model->n_companions; k++) {
            Row share;
            EACH_LANE {
                /* A faster orbit averages out, so it is faded away. */
                double turns = 4 * shear.spread_days * orbits[k].turns_per_day[l], cube = turns * turns * turns;
                share[l] = 0.5 * orbits[k].mass_fraction[l] / (1 + cube * cube);
            }
            for (int side = -1; side < 2; side += 2)
                add_velocity(&orbits[k], share, shear.middle_days + side * shear.spread_days, slots[shear.slot]);
        }
    }
}
