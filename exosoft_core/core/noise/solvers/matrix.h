/* The covariance matrix of any sum of kernels, a panel at a time, for dense.h. */
#pragma once
#include "core/noise/processes/modes.h"
#include "core/noise/solvers/skyline.h"

/* Beyond this many decays, the quasi-periodic kernel is under 2e-14 of its peak. */
#define REACH_IN_DECAYS 8.0

/* An exact kernel: exp(-envelope tau^2 - contrast sin^2(frequency tau)). */
typedef struct {
    Row envelope, contrast, frequency, inverse_steepness;
} Shape;

#define ROWS_PER_SHAPE 4

typedef struct {
    Shape *shapes; /* [latent] */
    Row *phases;   /* [latent][row][2]: the sine and cosine of frequency times days */
    StateSpace space;
    Flow *flows; /* [row][mode], from the row before */
} Ingredients;

static Ingredients claim_ingredients(const Process *process, Row **scratch) {
    Ingredients parts = {(Shape *)claim(scratch, ROWS_PER_SHAPE * process->n_latents)};
    parts.phases = claim(scratch, 2 * process->n_latents * process->n_rows);
    parts.space = claim_state_space(process, scratch);
    parts.flows = (Flow *)claim(scratch, 3 * parts.space.n_modes * process->n_rows);
    return parts;
}

static void set_ingredients(const Process *process, const Block *block, const Ingredients *parts) {
    const int n_rows = process->n_rows, n_modes = parts->space.n_modes;
    for (int p = 0; p < process->n_latents; p++) {
        if (process->latents[p].kernel != QUASI_PERIODIC) continue;
        const int *slots = process->latents[p].slots;
        const double *period = block->slots[slots[0]], *decay = block->slots[slots[1]];
        const double *smoothness = block->slots[slots[2]];
        Shape *restrict shape = &parts->shapes[p];
        EACH_LANE {
            double frequency = shape->frequency[l] = PI / period[l];
            shape->envelope[l] = 0.5 / (decay[l] * decay[l]);
            shape->contrast[l] = 0.5 / (smoothness[l] * smoothness[l]);
            shape->inverse_steepness[l] =
                1 / sqrt(2 * (shape->envelope[l] + shape->contrast[l] * frequency * frequency));
        }
        for (int row = 0; row < n_rows; row++) {
            Row *restrict phase = parts->phases + 2 * (p * n_rows + row);
            EACH_LANE {
                const Direction turned = direction(shape->frequency[l] * (process->days[row] * (1 / TAU)));
                phase[0][l] = turned.sine, phase[1][l] = turned.cosine;
            }
        }
    }
    set_state_space(process, block, &parts->space);
    for (int row = 1; row < n_rows; row++)
        for (int m = 0; m < n_modes; m++)
            set_flow(&parts->space.modes[m], process->days[row] - process->days[row - 1],
                     parts->flows[row * n_modes + m]);
}

/* One row, as an exact kernel sees it. Those that only pad the last panel are coupled to nothing. */
typedef struct {
    Group sine, cosine, value, slope;
    double days;
} Epoch;

INLINE Epoch epoch_of(const Process *process, const Block *block, const Ingredients *parts, int p,
                      int row, int group) {
    if (row >= process->n_rows) return (Epoch){.days = process->days[process->n_rows - 1]};
    const Coupling coupling = process->couplings[process->series[row] * process->n_latents + p];
    const Row *phase = parts->phases + 2 * (p * process->n_rows + row);
    return (Epoch){GROUP_OF(phase[0], group), GROUP_OF(phase[1], group),
                   GROUP_OF(slot_or_zeros(block, coupling.value), group),
                   GROUP_OF(slot_or_zeros(block, coupling.slope), group) *
                       GROUP_OF(parts->shapes[p].inverse_steepness, group),
                   process->days[row]};
}

INLINE void add_exact_kernel(const int has_slopes, const Process *process, const Block *block,
                             const Ingredients *parts, int p, int group, int first, int top,
                             Column *restrict panel) {
    const Shape *shape = &parts->shapes[p];
    const Group envelope = GROUP_OF(shape->envelope, group), contrast = GROUP_OF(shape->contrast, group);
    const Group frequency = GROUP_OF(shape->frequency, group);
    Epoch own[PANEL];
    EACH_IN_PANEL(i) own[i] = epoch_of(process, block, parts, p, top + i, group);
    for (int side = first; side <= top; side += PANEL) {
        Column exponents[PANEL], factors[PANEL];
        for (int j = 0; j < PANEL; j++) {
            const Epoch other = epoch_of(process, block, parts, p, side + j, group);
            EACH_IN_PANEL(i) {
                const double lag = own[i].days - other.days;
                const Group sine = own[i].sine * other.cosine - own[i].cosine * other.sine;
                exponents[j][i] = -envelope * (lag * lag) - contrast * sine * sine;
                factors[j][i] = own[i].value * other.value;
                if (!has_slopes) continue;
                const Group cosine = own[i].cosine * other.cosine + own[i].sine * other.sine;
                const Group once = -2 * (envelope * lag + contrast * frequency * sine * cosine);
                const Group twice = -2 * (envelope + contrast * frequency * frequency * (1 - 2 * sine * sine));
                factors[j][i] += once * (own[i].slope * other.value - own[i].value * other.slope) -
                                 (twice + once * once) * own[i].slope * other.slope;
            }
        }
        const double *exponent = (double *)exponents, *factor = (double *)factors;
        double *cell = (double *)(panel + side);
        _Pragma("omp simd") for (int k = 0; k < PANEL * PANEL * GROUP; k++)
            cell[k] += factor[k] * fading(exponent[k]);
    }
}

/* A row's `left` is carried back through the rows before it, so this takes no exponentials. */
static void add_modes(const Process *process, const Ingredients *parts, int group, int row,
                      Column *restrict panel) {
    const StateSpace *space = &parts->space;
    for (int m = 0; m < space->n_modes; m++) {
        const int first = space->modes[m].first, size = space->modes[m].size;
        const Row *left = space->left + process->series[row] * space->n_states + first;
        Group x0 = GROUP_OF(left[0], group), x1 = GROUP_OF(left[1], group), x2 = {0};
        for (int k = row; k >= 0; k--) {
            const Row *right = space->right + process->series[k] * space->n_states + first;
            const Row *flow = parts->flows[k * space->n_modes + m];
            const Group d = GROUP_OF(flow[0], group), a = GROUP_OF(flow[1], group), c = GROUP_OF(flow[2], group);
            panel[k][row % PANEL] += x0 * GROUP_OF(right[0], group) + x1 * GROUP_OF(right[1], group) +
                                     x2 * GROUP_OF(right[size - 1], group);
            /* The transpose of a Flow is the same Flow with the states in reverse. */
            if (size == 2) APPLY_FLOW(2, d, a, c, x1, x0, x2);
            else APPLY_FLOW(3, d, a, c, x2, x1, x0);
        }
    }
}

INLINE Group white_variance(const Process *process, const Block *block, int group, int row) {
    const Group jitter = GROUP_OF(block->slots[process->jitters[process->series[row]]], group);
    return process->variances[row] + jitter * jitter;
}

static void fill_panel(const Process *process, const Block *block, const Ingredients *parts, int group,
                       int first, int top, Column *panel) {
    memset(panel + first, 0, (top + PANEL - first) * sizeof(Column));
    for (int p = 0; p < process->n_latents; p++) {
        if (process->latents[p].kernel != QUASI_PERIODIC) continue;
        int has_slopes = 0;
        for (int s = 0; s < process->n_series; s++)
            has_slopes |= process->couplings[s * process->n_latents + p].slope >= 0;
        if (has_slopes) add_exact_kernel(1, process, block, parts, p, group, first, top, panel);
        else add_exact_kernel(0, process, block, parts, p, group, first, top, panel);
    }
    for (int row = top; row < top + PANEL; row++) {
        if (row >= process->n_rows) {
            panel[row][row - top] += 1;
            continue;
        }
        panel[row][row - top] += white_variance(process, block, group, row);
        add_modes(process, parts, group, row, panel);
    }
}
