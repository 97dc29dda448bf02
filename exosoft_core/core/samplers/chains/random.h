/* One xoshiro256+ generator (Blackman & Vigna 2021) for each lane; its state is uint64[4][LANES]. */
#pragma once
#include "core/kernel/arithmetic.h"

/* In the open interval 0..1. */
INLINE void draw_uniform(uint64_t *restrict state, double *restrict uniform) {
    uint64_t *a = state, *b = a + LANES, *c = b + LANES, *d = c + LANES;
    EACH_LANE {
        uint64_t result = a[l] + d[l], ca = c[l] ^ a[l], db = d[l] ^ b[l];
        c[l] = ca ^ (b[l] << 17);
        b[l] ^= ca;
        a[l] ^= db;
        d[l] = (db << 45) | (db >> 19);
        uniform[l] = from_bits((result >> 12) | to_bits(1.0)) - (1 - 0x1p-53);
    }
}

/* Box and Muller's method fills rows in pairs, so an odd `n` needs one row to spare. */
static void draw_normal(uint64_t *state, int n, Row *normal) {
    for (int i = 0; i < n; i += 2) {
        double *restrict first = normal[i], *restrict second = normal[i + 1];
        draw_uniform(state, first);
        draw_uniform(state, second);
        EACH_LANE first[l] = sqrt(fabs(2 * logarithm(first[l])));
        EACH_LANE {
            Direction to = direction(second[l]);
            second[l] = first[l] * to.sine;
            first[l] *= to.cosine;
        }
    }
}

static void draw_chi_square(uint64_t *state, int freedom, double *restrict chi_square) {
    Row product, draw[2];
    fill(chi_square, 0);
    fill(product, 1);
    for (int left = freedom / 2; left > 0; left--) {
        draw_uniform(state, draw[0]);
        EACH_LANE product[l] *= draw[0][l];
        if (left % 16 != 1) continue;
        EACH_LANE {
            chi_square[l] -= 2 * logarithm(product[l]);
            product[l] = 1;
        }
    }
    if (freedom % 2 == 0) return;
    draw_normal(state, 1, draw);
    EACH_LANE chi_square[l] += draw[0][l] * draw[0][l];
}
