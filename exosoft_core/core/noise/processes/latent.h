/* What all solvers of Gaussian processes are given; packed by process.py.
 *
 * A series is the rows of one instrument's RVs, or of one indicator. Each is a sum, over the latent
 * processes G, of a G + b G' / rms(G'). The rows are in order of time. */
#pragma once
#include "core/noise/sums.h"

/* In the order of KERNELS in settings/noise.py, as are each one's parameters in `slots`. */
enum { QUASI_PERIODIC, QUASI_PERIODIC_LINEAR, ROTATION, OSCILLATOR, MATERN32, MATERN52 };

typedef struct {
    int kernel, n_harmonics, slots[4];
} Latent;

/* The slots of a and b, or -1. */
typedef struct {
    int value, slope;
} Coupling;

typedef struct {
    int n_rows, n_latents, n_series;
    const Latent *latents;
    const Coupling *couplings; /* [series][latent] */
    const int *jitters, *freedoms; /* the slots of each series; no degrees of freedom is -1 */
    const int *series;
    const double *days, *variances;
    double constant; /* of the deviance, with Student-t errors */
    const int *more_integers; /* these two are the solver's own */
    const double *more_numbers;
} Process;

static Process unpack_process(const Packed *packed) {
    Process process = {packed->n_rows, packed->integers[0], packed->integers[1]};
    process.latents = (const Latent *)(packed->integers + 2);
    process.couplings = (const Coupling *)(process.latents + process.n_latents);
    process.jitters = (const int *)(process.couplings + process.n_series * process.n_latents);
    process.freedoms = process.jitters + process.n_series;
    process.series = process.freedoms + process.n_series;
    process.more_integers = process.series + process.n_rows;
    process.days = packed->numbers;
    process.variances = process.days + process.n_rows;
    process.constant = process.variances[process.n_rows];
    process.more_numbers = process.variances + process.n_rows + 1;
    return process;
}

static const Row ZEROS = {0};

INLINE const double *slot_or_zeros(const Block *block, int slot) {
    return slot < 0 ? ZEROS : block->slots[slot];
}

/* Hands out the next rows of scratch. */
INLINE Row *claim(Row **scratch, size_t n) { return (*scratch += n) - n; }

INLINE void set_residual(const Block *block, const Place place, Row *restrict residual) {
    const double measured = block->model->measured[place.value];
    predict(block, place, residual);
    EACH_LANE residual[0][l] = measured - residual[0][l];
}

/* Lists, ascending, the integrated linear terms that act on these rows, and counts them. */
static int find_columns(const Noise *noise, const Design *design, int *columns) {
    int count = 0;
    memset(columns, 0, design->size * sizeof(int));
    for (int row = 0; row < noise->packed.n_rows; row++) {
        const int *starts = design->starts + 2 * noise->places[row].value;
        for (int entry = starts[1]; entry < starts[2]; entry++) columns[design->columns[entry]] = 1;
    }
    for (int column = 0; column < design->size; column++)
        if (columns[column]) columns[count++] = column;
    return count;
}

INLINE double multiplier_of(const Design *design, int value, int column) {
    for (int entry = design->starts[2 * value + 1]; entry < design->starts[2 * value + 2]; entry++)
        if (design->columns[entry] == column) return design->multipliers[entry];
    return 0;
}

/* Where the product of two whitened tracks belongs. Those are the columns and, last, the residuals. */
INLINE double *sum_of_tracks(const Design *design, const int *columns, int n_columns, int later,
                             int earlier, Sums *sums) {
    if (later < n_columns) return sums->matrix[columns[later] * design->size + columns[earlier]];
    return earlier < n_columns ? sums->vector[columns[earlier]] : sums->deviance;
}
