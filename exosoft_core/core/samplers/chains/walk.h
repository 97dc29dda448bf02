/* The paper's Metropolis sampler: Gaussian steps along one axis at a time. The same loop anneals
 * (a falling temperature), tunes (nonzero adaptation) and samples (neither). */
#pragma once
#include "core/samplers/chains/chains.h"

#define WANTED_ACCEPTANCE 0.3

/* axes[lane][axis][coordinate], widths[lane][axis] and accepted[lane][axis] are each chain's own;
 * inverse_temperatures[kept][lane] hold until that state is kept. A step is a sweep of all axes. */
static int walk(const Model *model, const Coordinates *coordinates, const Chains *chains, const double *axes,
                double *widths, const double *inverse_temperatures, double adaptation) {
    const int size = model->n_free;
    Workspace work;
    if (open_workspace(model, (size_t)size * (size + 5) + 1, &work)) return 1;
    Row *position = work.spare, *proposal = position + size, *width = proposal + size;
    Row *accepted = width + size, *axis = accepted + size, *normal = axis + size * size;
    Density now, proposed;
    Row symmetric, taken;
    fill(symmetric, 0);
    memset(accepted, 0, size * sizeof(Row));
    load_rows(position, size, chains->position, LANES);
    load_rows(width, size, widths, LANES);
    load_rows(axis, size * size, axes, LANES);
    evaluate_block(model, coordinates, position, ANY_ORBIT, &work, &now);
    const double wider = exponential(adaptation * (1 - WANTED_ACCEPTANCE));
    const double narrower = exponential(-adaptation * WANTED_ACCEPTANCE);
    for (size_t kept = 0; kept < (size_t)chains->n_kept; kept++) {
        for (int sweep = 0; sweep < chains->thinning; sweep++) {
            draw_normal(chains->generator, size, normal);
            for (int j = 0; j < size; j++) {
                for (int i = 0; i < size; i++)
                    EACH_LANE proposal[i][l] =
                        position[i][l] + normal[j][l] * width[j][l] * axis[j * size + i][l];
                evaluate_block(model, coordinates, proposal, ANY_ORBIT, &work, &proposed);
                decide(chains->generator, &now, &proposed, inverse_temperatures + kept * LANES,
                       symmetric, 1, taken);
                take(taken, size, proposal, position);
                take_density(taken, &proposed, &now);
                EACH_LANE accepted[j][l] += taken[l];
                if (adaptation) EACH_LANE width[j][l] *= taken[l] > 0 ? wider : narrower;
            }
        }
        keep(chains, kept, size, position, &now);
    }
    store_rows(position, size, chains->position, LANES);
    store_rows(width, size, widths, LANES);
    store_rows(accepted, size, chains->accepted, LANES);
    close_workspace(&work);
    return 0;
}
