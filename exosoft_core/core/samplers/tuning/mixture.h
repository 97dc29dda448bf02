/* A mixture of Student-t densities. Along a circular coordinate each component stops half a turn
 * from its centre. `freedom` + `size` is even, so that a density needs only multiplications. */
#pragma once
#include "core/kernel/arithmetic.h"

/* For each of `count` components that are not negligible: which it is, its weighted density, and
 * 1 / (1 + distance^2 / freedom). */
typedef struct {
    Row *total, *densities, *closeness;
    int *count, *members;
} Weighing;

#define WEIGHING_ROWS(n_components) (2 * (n_components) + 1)
#define MEMBER_ROWS(n_components) ((n_components) / LANES + 1)

/* In WEIGHING_ROWS, followed by MEMBER_ROWS. */
static Weighing lay_weighing(Row *rows, int n_components) {
    int *count = (int *)(rows + WEIGHING_ROWS(n_components));
    return (Weighing){rows, rows + 1, rows + 1 + n_components, count, count + 1};
}

INLINE int is_negligible(const Mixture *mixture, int k, const Row *points) {
    const int axis = mixture->sparse_axis;
    if (axis < 0) return 0;
    const double *x = points[mixture->columns[axis]], centre = mixture->centres[k * mixture->size + axis];
    const double extent = mixture->extents[k];
    int64_t near = 0;
    _Pragma("omp simd reduction(| : near)") for (int l = 0; l < LANES; l++) near |= fabs(x[l] - centre) < extent;
    return !near;
}

INLINE void set_offsets(const Mixture *mixture, int k, const Row *points, Row *offsets) {
    for (int i = 0; i < mixture->size; i++) {
        const double centre = mixture->centres[k * mixture->size + i];
        const double *restrict x = points[mixture->columns[i]];
        double *restrict offset = offsets[i];
        if (mixture->circular[i]) EACH_LANE offset[l] = wrap_turns(x[l] - centre);
        else EACH_LANE offset[l] = x[l] - centre;
    }
}

/* Half a row of running sums fits in any instruction set's vector registers. */
#define EACH_OF_HALF _Pragma("GCC unroll 8") for (int l = 0; l < LANES / 2; l++)

static void weigh_block(const Mixture *mixture, const Row *points, Row *offsets, const Weighing out) {
    const int size = mixture->size;
    const double per_freedom = 1.0 / mixture->freedom;
    fill(*out.total, 1e-290);
    *out.count = 0;
    for (int k = 0; k < mixture->n_components; k++) {
        if (k && is_negligible(mixture, k, points)) continue;
        const int member = (*out.count)++;
        out.members[member] = k;
        const double *whitener = mixture->whiteners + (size_t)k * size * size;
        double *restrict density = out.densities[member], *restrict closeness = out.closeness[member];
        Row distance;
        set_offsets(mixture, k, points, offsets);
        fill(distance, 0);
        for (int half = 0; half < LANES; half += LANES / 2) {
            for (int i = 0; i < size; i++) {
                double white[LANES / 2] ALIGNED = {0};
                for (int j = 0; j <= i; j++)
                    EACH_OF_HALF white[l] += whitener[i * size + j] * offsets[j][half + l];
                EACH_OF_HALF distance[half + l] += white[l] * white[l];
            }
        }
        /* Beyond `far` the density would turn subnormal, which is slow; NaN counts as far too. */
        const int power = (mixture->freedom + size) / 2;
        const double height = mixture->heights[k], room = fmax(600 + logarithm(height), 100) / power;
        const double far = exponential(fmin(room, 75));
        Row square;
        EACH_LANE {
            double spread = 1 + distance[l] * per_freedom;
            closeness[l] = square[l] = reciprocal(spread < far ? spread : far);
            density[l] = height;
        }
        for (int bits = power; bits; bits >>= 1) {
            if (bits & 1) EACH_LANE density[l] *= square[l];
            if (bits > 1) EACH_LANE square[l] *= square[l];
        }
        EACH_LANE (*out.total)[l] += density[l];
    }
}

INLINE double dot(const double *restrict a, const double *restrict b) {
    double sum = 0;
    _Pragma("omp simd reduction(+ : sum)") for (int l = 0; l < LANES; l++) sum += a[l] * b[l];
    return sum;
}

/* The expectation step for component k: sums over the block, about the present centre. */
static void add_moments(const Mixture *mixture, int k, const Row *points, Row *offsets,
                        const double *share, const double *closeness, const Moments *moments) {
    const int size = mixture->size;
    Row ones, weight, pulled;
    fill(ones, 1);
    double count = dot(share, ones), scale = 1 + (double)size / mixture->freedom;
    if (count < 1e-6) return;
    EACH_LANE weight[l] = share[l] > 1e-12 ? share[l] * closeness[l] * scale : 0;
    moments->count[k] += count;
    moments->weight[k] += dot(weight, ones);
    set_offsets(mixture, k, points, offsets);
    for (int i = 0; i < size; i++) {
        EACH_LANE pulled[l] = weight[l] * offsets[i][l];
        moments->first[k * size + i] += dot(pulled, ones);
        for (int j = 0; j <= i; j++)
            moments->second[((size_t)k * size + i) * size + j] += dot(pulled, offsets[j]);
    }
}

/* The mixture's density at each point and, if asked for, the components' shares and moments. */
static int weigh(const Mixture *mixture, size_t n, int n_columns, const double *points,
                 double *log_density, double *shares, const Moments *moments) {
    const int n_components = mixture->n_components;
    Row *block = allocate_rows(2 * n_columns + WEIGHING_ROWS(n_components) + MEMBER_ROWS(n_components));
    if (!block) return 1;
    Row *offsets = block + n_columns;
    Weighing weighing = lay_weighing(offsets + n_columns, n_components);
    for (size_t start = 0; start < n; start += LANES) {
        int used = lanes_in_use(n, start);
        Row logged, inverse, share;
        load_rows(block, n_columns, points + start * n_columns, used);
        weigh_block(mixture, block, offsets, weighing);
        EACH_LANE {
            logged[l] = logarithm((*weighing.total)[l]) + mixture->log_height;
            inverse[l] = l < used ? 1 / (*weighing.total)[l] : 0;
        }
        store_row(logged, log_density + start, 1, used);
        for (int member = 0; (shares || moments) && member < *weighing.count; member++) {
            const int k = weighing.members[member];
            EACH_LANE share[l] = weighing.densities[member][l] * inverse[l];
            if (shares) memcpy(shares + k * n + start, share, used * sizeof(double));
            if (moments) add_moments(mixture, k, block, offsets, share, weighing.closeness[member], moments);
        }
    }
    free(block);
    return 0;
}
