/* Gaussian processes with the exact quasi-periodic kernel, by Cholesky's method.
 *
 * Own integers: the numbers of modes and of states, the most columns that a factor can have, whether
 *     there is room to keep every lane's factor, the number of keys, and their slots. The keys are
 *     the free parameters on which the matrix depends.
 * Own numbers: the longest decay of each latent process that the prior allows. */
#pragma once
#include "core/noise/solvers/matrix.h"

/* What lasts from block to block. Arrays of groups are [group][...], and fill whole rows. */
typedef struct {
    Row *has_repeated; /* until keys repeat, all groups share one factor, which stays in cache */
    Row *is_held, *keys, *log_determinant;
    Group *products; /* [group][column][column], of the whitened columns */
    Group *tracks;   /* [group][column][row] */
    Column *factors;
} Memory;

/* How far the band of a group must reach. A lane whose decay the prior forbids is ruled out. */
static double reach_of(const Process *process, const Block *block, int group, double *deviance) {
    double longest = 0;
    for (int p = 0; p < process->n_latents; p++) {
        if (process->latents[p].kernel != QUASI_PERIODIC) return INFINITY;
        const double *decay = block->slots[process->latents[p].slots[1]];
        for (int l = group * GROUP; l < (group + 1) * GROUP; l++) {
            if (!(fabs(decay[l]) <= process->more_numbers[p])) deviance[l] = INFINITY;
            else if (fabs(decay[l]) > longest) longest = fabs(decay[l]);
        }
    }
    return REACH_IN_DECAYS * longest;
}

/* Whether a group's keys are those of `other_group` in `others`, or in the block if that is NULL. */
static int has_keys(const Block *block, int n_keys, const int *slots, int group, const Row *others,
                    int other_group) {
    for (int k = 0; k < n_keys; k++) {
        const double *other = others ? others[k] : block->slots[slots[k]];
        if (memcmp(&GROUP_OF(block->slots[slots[k]], group), &GROUP_OF(other, other_group), sizeof(Group)))
            return 0;
    }
    return 1;
}

static void whiten_columns(const Noise *noise, const Design *design, const int *columns, int n_columns,
                           const Skyline *skyline, const Column *factor, Group *tracks, Group *products) {
    const int n_padded = skyline->n_panels * PANEL;
    memset(tracks, 0, n_columns * n_padded * sizeof(Group));
    for (int c = 0; c < n_columns; c++) {
        Group *track = tracks + c * n_padded;
        for (int row = 0; row < noise->packed.n_rows; row++)
            track[row] += multiplier_of(design, noise->places[row].value, columns[c]);
        solve_factor(skyline, factor, track);
        for (int other = 0; other <= c; other++)
            products[c * n_columns + other] = inner_product(skyline->n_panels, track, tracks + other * n_padded);
    }
}

static void dense_noise(const Noise *noise, const Block *block, Sums *restrict sums) {
    const Process process = unpack_process(&noise->packed);
    const Design *design = &block->model->design;
    const int *own = process.more_integers, may_keep = own[3], n_keys = own[4], *key_slots = own + 5;
    const int n_panels = (process.n_rows + PANEL - 1) / PANEL, n_padded = n_panels * PANEL;
    int columns[design->size + 1], first[n_panels], start[n_panels];
    const int n_columns = find_columns(noise, design, columns);
    const Skyline skyline = {n_panels, first, start};

    Row *scratch = block->scratch + noise->packed.scratch;
    const Ingredients parts = claim_ingredients(&process, &scratch);
    Row *residuals = claim(&scratch, n_padded);
    Group *residual = (Group *)claim(&scratch, n_padded);
    Memory memory = {claim(&scratch, 1)};
    memory.is_held = claim(&scratch, 1), memory.log_determinant = claim(&scratch, 1);
    memory.keys = claim(&scratch, n_keys);
    memory.products = (Group *)claim(&scratch, n_columns * n_columns);
    memory.tracks = (Group *)claim(&scratch, n_columns * n_padded);
    memory.factors = (Column *)scratch;

    for (int row = 0; row < process.n_rows; row++) set_residual(block, noise->places[row], residuals + row);
    int repeats[N_GROUPS];
    for (int group = 0; group < N_GROUPS; group++) {
        repeats[group] = has_keys(block, n_keys, key_slots, group, memory.keys, group);
        if (repeats[group] && may_keep) memory.has_repeated[0][0] = 1;
    }
    const int keeps = memory.has_repeated[0][0] != 0;
    for (int group = 0, source = 0, is_prepared = 0; group < N_GROUPS; group++) {
        /* Neighbours with the same keys, such as those that pad a lone point, share a factor. */
        if (!has_keys(block, n_keys, key_slots, group, NULL, source)) source = group;
        Column *factor = memory.factors + (size_t)keeps * source * own[2];
        Group *tracks = memory.tracks + source * n_columns * n_padded;
        Group *products = memory.products + source * n_columns * n_columns;
        Group *log_determinant = &GROUP_OF(memory.log_determinant, source);
        set_skyline(process.days, reach_of(&process, block, group, sums->deviance), &skyline);
        if (source == group && !(repeats[group] && memory.is_held[0][group])) {
            if (!is_prepared++) set_ingredients(&process, block, &parts);
            *log_determinant = (Group){0} + process.n_rows * LOG_TAU;
            for (int p = 0; p < n_panels; p++) {
                fill_panel(&process, block, &parts, group, first[p], p * PANEL, factor + start[p]);
                factorise_panel(&skyline, p, factor, log_determinant);
            }
            whiten_columns(noise, design, columns, n_columns, &skyline, factor, tracks, products);
        }
        memory.is_held[0][group] = keeps && source == group;

        for (int row = 0; row < n_padded; row++) residual[row] = GROUP_OF(residuals[row], group);
        solve_factor(&skyline, factor, residual);
        GROUP_OF(sums->deviance, group) += *log_determinant + inner_product(n_panels, residual, residual);
        for (int c = 0; c < n_columns; c++) {
            GROUP_OF(sums->vector[columns[c]], group) += inner_product(n_panels, residual, tracks + c * n_padded);
            for (int other = 0; other <= c; other++)
                GROUP_OF(sum_of_tracks(design, columns, n_columns, c, other, sums), group) +=
                    products[c * n_columns + other];
        }
    }
    for (int k = 0; k < n_keys; k++) memcpy(memory.keys[k], block->slots[key_slots[k]], sizeof(Row));
}
