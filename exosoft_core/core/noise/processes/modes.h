/* Semiseparable kernels as sums of modes; correlations.py is the same in NumPy.
 *
 * A mode adds the first element of exp(A tau) weights to the correlation at lag tau. With two
 * states it is an oscillator, A = [[-rate, 1], [-square, -rate]], where `square` is that of its
 * frequency and is negative if it is overdamped. With three it is Matern's 5/2 kernel. */
#pragma once
#include "core/noise/processes/latent.h"

/* The squared exponential as one exponential and one damped sine (Delisle et al. 2022). */
#define ENVELOPE_RATE 1.0907260149419182
#define ENVELOPE_TURNING 1.326644517327145

typedef struct {
    Row rate, square, frequency, inverse_frequency, weights[3];
    int size, first, latent, may_creep; /* `first` of its states; whether it may be overdamped */
} Mode;

#define ROWS_PER_MODE 8

/* A and exp(A tau) are [[d, a], [c, d]] or [[d, a, c], [0, d, a], [0, 0, d]]. This is d, a and c. */
typedef Row Flow[3];

/* A macro, so that it serves both numbers and groups of lanes. */
#define APPLY_FLOW(size, d, a, c, x0, x1, x2)                              \
    do {                                                                   \
        const __typeof__(x0) old = x0;                                     \
        x0 = (d) * old + (a) * x1;                                         \
        if ((size) == 2) x1 = (d) * x1 + (c) * old;                        \
        else x0 += (c) * x2, x1 = (d) * x1 + (a) * x2, x2 = (d) * x2;      \
    } while (0)

static void set_quasi_periodic_modes(int n_harmonics, const double *period, const double *decay,
                                     const double *smoothness, Mode *restrict modes) {
    const double steady = 2.0 / 3 * (1 + 1 / (ENVELOPE_TURNING * ENVELOPE_TURNING));
    Row shares[n_harmonics + 1], ratio, total;
    /* A harmonic's share is I_k(1 / (4 smoothness^2)). Ratios of those are a continued fraction. */
    fill(ratio, 0);
    for (int k = n_harmonics + 64; k > 0; k--) {
        EACH_LANE ratio[l] = 1 / (8 * k * smoothness[l] * smoothness[l] + ratio[l]);
        if (k <= n_harmonics) memcpy(shares[k], ratio, sizeof(Row));
    }
    fill(shares[0], 1);
    fill(total, 1);
    for (int k = 1; k <= n_harmonics; k++) {
        EACH_LANE {
            shares[k][l] *= shares[k - 1][l];
            total[l] += 2 * shares[k][l];
        }
    }
    for (int k = 0; k <= n_harmonics; k++) {
        for (int side = k ? -1 : 0; side <= 1; side++, modes++) {
            const double height = side ? 1 - steady : k ? 2 * steady : steady;
            EACH_LANE {
                double rate = ENVELOPE_RATE / decay[l], share = shares[k][l] / total[l];
                double frequency = k * TAU / period[l] + side * ENVELOPE_TURNING * rate;
                modes->rate[l] = rate;
                modes->square[l] = frequency * frequency;
                modes->weights[0][l] = share * height;
                modes->weights[1][l] = share * side * frequency * (1 / ENVELOPE_TURNING);
            }
        }
    }
}

/* Two oscillators, at the period and at half of it (Foreman-Mackey 2018). */
static void set_rotation_modes(const double *period, const double *quality, const double *excess,
                               const double *fraction, Mode *restrict modes) {
    for (int i = 0; i < 2; i++) {
        EACH_LANE {
            double own = quality[l] + (1 - i) * excess[l], frequency = (1 + i) * TAU / period[l];
            modes[i].rate[l] = frequency / (2 * sqrt(own * (1 + own)));
            modes[i].square[l] = frequency * frequency;
            modes[i].weights[0][l] = (1 - i + i * fraction[l]) / (1 + fraction[l]);
            modes[i].weights[1][l] = modes[i].weights[0][l] * modes[i].rate[l];
        }
    }
}

static void set_oscillator_mode(const double *period, const double *quality, Mode *restrict mode) {
    EACH_LANE {
        double undamped = TAU / period[l], rate = undamped / (2 * quality[l]);
        mode->rate[l] = mode->weights[1][l] = rate;
        mode->square[l] = (undamped - rate) * (undamped + rate);
        mode->weights[0][l] = 1;
    }
}

static void set_matern_mode(int size, const double *decay, Mode *restrict mode) {
    const double root = sqrt(2 * size - 1);
    EACH_LANE {
        double rate = root / decay[l];
        mode->rate[l] = mode->weights[1][l] = rate;
        mode->square[l] = 0;
        mode->weights[0][l] = 1;
        mode->weights[2][l] = 2.0 / 3 * rate * rate;
    }
}

/* Returns how many modes the process has. The exact quasi-periodic kernel has none. */
static int set_latent_modes(const Latent *latent, const Block *block, Mode *modes) {
    const double *of[4];
    for (int i = 0; i < 4; i++) of[i] = slot_or_zeros(block, latent->slots[i]);
    switch (latent->kernel) {
    case QUASI_PERIODIC: return 0;
    case QUASI_PERIODIC_LINEAR:
        set_quasi_periodic_modes(latent->n_harmonics, of[0], of[1], of[2], modes);
        return 2 + 3 * latent->n_harmonics;
    case ROTATION: return set_rotation_modes(of[0], of[1], of[2], of[3], modes), 2;
    case OSCILLATOR: return set_oscillator_mode(of[0], of[1], modes), 1;
    default: return set_matern_mode(latent->kernel == MATERN52 ? 3 : 2, of[0], modes), 1;
    }
}

/* The covariance of a row with an earlier one is left . exp(A tau) right, for their two series. */
typedef struct {
    int n_modes, n_states;
    Mode *modes;
    Row *left, *right; /* [series][state] */
} StateSpace;

/* Takes the first two of the solver's own integers: the numbers of modes and of states. */
static StateSpace claim_state_space(const Process *process, Row **scratch) {
    StateSpace space = {process->more_integers[0], process->more_integers[1]};
    space.modes = (Mode *)claim(scratch, space.n_modes * ROWS_PER_MODE);
    space.left = claim(scratch, process->n_series * space.n_states);
    space.right = claim(scratch, process->n_series * space.n_states);
    return space;
}

static void differentiate(const Mode *mode, const Row *from, Row *restrict to) {
    const int last = mode->size - 1;
    for (int i = 0; i < last; i++) EACH_LANE to[i][l] = from[i + 1][l] - mode->rate[l] * from[i][l];
    EACH_LANE to[last][l] = -mode->square[l] * from[0][l] - mode->rate[l] * from[last][l];
}

static void couple_mode(const Mode *mode, const double *value, const double *slope,
                        const double *steepness, Row *restrict left, Row *restrict right) {
    Row once[3];
    differentiate(mode, mode->weights, once);
    EACH_LANE {
        left[1][l] = slope[l] / steepness[l];
        left[0][l] = value[l] - left[1][l] * mode->rate[l];
    }
    for (int i = 0; i < mode->size; i++)
        EACH_LANE right[i][l] = value[l] * mode->weights[i][l] - left[1][l] * once[i][l];
}

static void set_state_space(const Process *process, const Block *block, const StateSpace *space) {
    Mode *modes = space->modes;
    for (int p = 0, first = 0; p < process->n_latents; p++) {
        const int kernel = process->latents[p].kernel;
        const int count = set_latent_modes(&process->latents[p], block, modes);
        Row steepness, once[3], twice[3];
        fill(steepness, 0);
        for (Mode *mode = modes; mode < modes + count; first += mode++->size) {
            mode->size = kernel == MATERN52 ? 3 : 2;
            mode->first = first, mode->latent = p, mode->may_creep = kernel == OSCILLATOR;
            differentiate(mode, mode->weights, once);
            differentiate(mode, once, twice);
            EACH_LANE {
                /* Near critical damping, this floor balances round-off against its own error. */
                double frequency = sqrt(fabs(mode->square[l])), least = 1e-6 * mode->rate[l];
                mode->frequency[l] = frequency < least ? least : frequency;
                mode->inverse_frequency[l] = 1 / mode->frequency[l];
                steepness[l] -= twice[0][l];
            }
        }
        EACH_LANE steepness[l] = sqrt(steepness[l]);
        for (int s = 0; s < process->n_series; s++) {
            const Coupling coupling = process->couplings[s * process->n_latents + p];
            for (const Mode *mode = modes; mode < modes + count; mode++) {
                const int state = s * space->n_states + mode->first;
                couple_mode(mode, slot_or_zeros(block, coupling.value), slot_or_zeros(block, coupling.slope),
                            steepness, space->left + state, space->right + state);
            }
        }
        modes += count;
    }
}

/* The floor keeps products of these clear of subnormal numbers, which are slow. */
INLINE double fading(double exponent) { return exponential(exponent < -100 ? -100 : exponent); }

static void set_flow(const Mode *mode, double days, Row *restrict flow) {
    if (days == 0) {
        for (int i = 0; i < 3; i++) fill(flow[i], i == 0);
        return;
    }
    EACH_LANE flow[0][l] = fading(-mode->rate[l] * days);
    if (mode->size == 3) {
        EACH_LANE {
            flow[1][l] = flow[0][l] * days;
            flow[2][l] = flow[0][l] * (days * days / 2);
        }
        return;
    }
    EACH_LANE {
        const Direction turned = direction(mode->frequency[l] * (days * (1 / TAU)));
        flow[1][l] = flow[0][l] * turned.sine * mode->inverse_frequency[l];
        flow[0][l] *= turned.cosine;
    }
    if (mode->may_creep) {
        EACH_LANE {
            double slow = fading((mode->frequency[l] - mode->rate[l]) * days) / 2;
            double fast = fading(-(mode->frequency[l] + mode->rate[l]) * days) / 2;
            double even = flow[0][l], odd = flow[1][l], creeping = (slow - fast) * mode->inverse_frequency[l];
            flow[0][l] = mode->square[l] < 0 ? slow + fast : even;
            flow[1][l] = mode->square[l] < 0 ? creeping : odd;
        }
    }
    EACH_LANE flow[2][l] = -mode->square[l] * flow[1][l];
}
