/* Metropolis-Hastings with proposals from fitted mixtures.
 *
 * An independence proposal draws afresh from a mixture q. A local move picks a component by its share of q at the
 * present point and takes a Crank-Nicolson step that preserves that component. Both are reversible
 * with respect to q, so both are accepted with the ratio of posterior / q.
 *
 * Where the likelihood is costly, proposals are first screened: some cheap Metropolis steps on q times a factor c,
 * which is 0 outside the prior and has the prior's peak at round orbits. Those are reversible with respect to q c,
 * so the last is accepted with the ratio of posterior / (q c) (Liu 2001's surrogate transition). */
#pragma once
#include "core/samplers/chains/chains.h"
#include "core/samplers/tuning/mixture.h"

#define SHORTEST_STEP 0.03

typedef struct {
    int component[LANES] ALIGNED;
    Row memory, spread; /* the new offset is memory * the old one + spread * a Gaussian draw */
} Step;

static void plan_independent(const Mixture *mixture, uint64_t *generator, Step *restrict step) {
    Row uniform;
    draw_uniform(generator, uniform);
    memset(step->component, 0, sizeof(step->component));
    for (int left = mixture->n_components, half; (half = left / 2); left -= half) /* bisects */
        EACH_LANE step->component[l] +=
            uniform[l] > mixture->cumulative_weights[step->component[l] + half - 1] ? half : 0;
    draw_chi_square(generator, mixture->freedom, step->spread);
    EACH_LANE {
        step->memory[l] = 0;
        step->spread[l] = sqrt(mixture->freedom / step->spread[l]);
    }
}

static void plan_local(const Mixture *mixture, uint64_t *generator, const Weighing now,
                       Step *restrict step) {
    Row left, index, closeness, length;
    draw_uniform(generator, left);
    EACH_LANE left[l] *= (*now.total)[l];
    fill(index, 0);
    memcpy(closeness, now.closeness[0], sizeof(Row));
    for (int k = 1; k < *now.count; k++) {
        EACH_LANE {
            double later = now.closeness[k][l], earlier = closeness[l];
            left[l] -= now.densities[k - 1][l];
            index[l] += left[l] > 0 ? 1.0 : 0.0;
            closeness[l] = left[l] > 0 ? later : earlier;
        }
    }
    draw_chi_square(generator, mixture->freedom + mixture->size, step->spread);
    draw_uniform(generator, length);
    EACH_LANE {
        double fresh = exponential(logarithm(SHORTEST_STEP) * length[l] * length[l]);
        step->component[l] = now.members[(int)index[l]];
        step->memory[l] = sqrt(fabs(1 - fresh * fresh));
        step->spread[l] = fresh * sqrt(mixture->freedom / (closeness[l] * step->spread[l]));
    }
}

/* Overwrites the mixture's coordinates of `proposal`. A draw past half a turn is ruled out. */
static void propose(const Mixture *mixture, const Step *step, const Row *normal, Row *proposal,
                    double *restrict log_ratio) {
    const int size = mixture->size, *component = step->component;
    const double *factors = mixture->factors, *centres = mixture->centres;
    fill(log_ratio, 0);
    for (int i = 0; i < size; i++) {
        double *restrict x = proposal[mixture->columns[i]];
        const double circular = mixture->circular[i];
        Row draw;
        fill(draw, 0);
        for (int j = 0; j <= i; j++)
            EACH_LANE draw[l] += factors[(component[l] * size + i) * size + j] * normal[j][l];
        EACH_LANE {
            double centre = centres[component[l] * size + i], offset = x[l] - centre;
            offset = step->memory[l] * (offset - circular * nearest(offset)) + step->spread[l] * draw[l];
            log_ratio[l] = circular * fabs(offset) > 0.5 ? -INFINITY : log_ratio[l];
            x[l] = centre + offset;
        }
    }
}

static void set_screen(const Model *model, const Coordinates *coordinates, const Row *positions, const Workspace *work,
                       double *restrict log_factor) {
    set_parameters(model, coordinates, positions, work, log_factor);
    EACH_LANE log_factor[l] = log_factor[l] > -INFINITY ? 0 : -INFINITY;
    for (int k = 0; k < model->n_companions; k++) {
        const double cusp = coordinates->combinations[k].cusp, *e = work->slots[model->companions[k].eccentricity];
        if (cusp) EACH_LANE log_factor[l] += 0.5 * logarithm(1 + cusp * cusp / (e[l] * e[l] + 1e-200));
    }
}

/* `proposal` and `log_ratio` are the first to be screened, and become the last to pass. `spare` is for a
 * position, and then for normal deviates. */
static void screen(const Model *model, const Coordinates *coordinates, const Mixture *mixture, uint64_t *generator, int count,
                   const Row *position, const Workspace *work, Row *spare, Row *proposal, double *restrict log_ratio) {
    const int size = model->n_free;
    Row *trial = spare, first, passed, offered, taken, moved;
    memcpy(trial, proposal, size * sizeof(Row));
    memcpy(proposal, position, size * sizeof(Row));
    set_screen(model, coordinates, position, work, first);
    copy_row(passed, first);
    fill(moved, 0);
    for (;;) {
        set_screen(model, coordinates, (const Row *)trial, work, offered);
        draw_uniform(generator, taken);
        EACH_LANE taken[l] = logarithm(taken[l]) < offered[l] - passed[l] + log_ratio[l] ? 1.0 : 0.0;
        EACH_LANE moved[l] += taken[l];
        take(taken, size, (const Row *)trial, proposal);
        take(taken, 1, &offered, &passed);
        if (!--count) break;
        Step step;
        plan_independent(mixture, generator, &step);
        draw_normal(generator, mixture->size, spare + size);
        propose(mixture, &step, spare + size, trial, log_ratio);
    }
    EACH_LANE first[l] = first[l] > -INFINITY ? first[l] : 0; /* or a start outside the prior is never left */
    EACH_LANE log_ratio[l] = moved[l] > 0 ? first[l] - passed[l] : -INFINITY;
}

/* A step is one pass through `moves`; accepted[lane][move] counts those taken.
 * With greed, the chains sample posterior * (posterior / q)^greed, and so seek what q has missed. */
static int run_proposal(const Model *model, const Coordinates *coordinates, const Chains *chains, int n_mixtures,
                const Mixture *mixtures, int n_moves, const Move *moves, double inverse_temperature,
                double greed) {
    const int size = model->n_free;
    int most = 0, weighed = -1;
    for (int m = 0; m < n_mixtures; m++)
        if (mixtures[m].n_components > most) most = mixtures[m].n_components;
    const int n_weighing = WEIGHING_ROWS(most) + MEMBER_ROWS(most);
    Workspace work;
    if (open_workspace(model, 4 * size + 1 + n_moves + 2 * n_weighing, &work)) return 1;
    Row *position = work.spare, *proposal = position + size, *spare = proposal + size;
    Row *accepted = spare + 2 * size + 1, *held = accepted + n_moves, *offered = held + n_weighing;
    Density now, proposed;
    Row coolness, log_ratio, taken;
    fill(coolness, inverse_temperature);
    memset(accepted, 0, n_moves * sizeof(Row));
    load_rows(position, size, chains->position, LANES);
    evaluate_block(model, coordinates, position, ANY_ORBIT, &work, &now);
    for (size_t kept = 0; kept < (size_t)chains->n_kept; kept++) {
        for (size_t count = 0; count < (size_t)chains->thinning * n_moves; count++) {
            const int m = count % n_moves;
            const Mixture *mixture = &mixtures[moves[m].mixture];
            const Weighing here = lay_weighing(held, mixture->n_components);
            const Weighing there = lay_weighing(offered, mixture->n_components);
            /* Of a sparse mixture only the total is carried from one move to the next. */
            const int sparse = mixture->sparse_axis >= 0;
            if (weighed != moves[m].mixture || (sparse && moves[m].local))
                weigh_block(mixture, position, spare, here);
            weighed = moves[m].mixture;
            Step step;
            if (moves[m].local) plan_local(mixture, chains->generator, here, &step);
            else plan_independent(mixture, chains->generator, &step);
            draw_normal(chains->generator, mixture->size, spare);
            memcpy(proposal, position, size * sizeof(Row));
            propose(mixture, &step, spare, proposal, log_ratio);
            if (coordinates->n_screenings)
                screen(model, coordinates, mixture, chains->generator, moves[m].local ? 1 : coordinates->n_screenings, position,
                       &work, spare, proposal, log_ratio);
            weigh_block(mixture, proposal, spare, there);
            evaluate_block(model, coordinates, proposal, moves[m].moving, &work, &proposed);
            EACH_LANE log_ratio[l] += logarithm((*here.total)[l]) - logarithm((*there.total)[l]);
            decide(chains->generator, &now, &proposed, coolness, log_ratio, 1 + greed, taken);
            take(taken, size, proposal, position);
            take(taken, sparse ? 1 : WEIGHING_ROWS(mixture->n_components), offered, held);
            take_density(taken, &proposed, &now);
            EACH_LANE accepted[m][l] += taken[l];
        }
        keep(chains, kept, size, position, &now);
    }
    store_rows(position, size, chains->position, LANES);
    store_rows(accepted, n_moves, chains->accepted, LANES);
    close_workspace(&work);
    return 0;
}
