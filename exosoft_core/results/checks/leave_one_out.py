"""The posterior without a row or an instrument, by Pareto-smoothed importance sampling.

The weights are ratios of the kernel's own likelihoods, so they hold under every noise model and
with the linear terms integrated out. They fail where the rows matter much, which Pareto's k shows.
The estimate to first order then stands, and is marked as such.
"""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.samplers.diagnostics import on_a_line
from exosoft_core.results.affordable import draws_within
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.checks.influence import Influence, Left, Rows, without
from exosoft_core.results.checks.pareto import smoothed
from exosoft_core.results.percentiles import some_rows
from exosoft_core.results.store.documents import Json

PARETO_LIMIT = 0.7
MOST_REWEIGHTED = 40
"""Rows, by their pull to first order. Each costs a pass over the draws and all the data."""
_DRAWS, _FEWEST_EFFECTIVE = 4000, 100
_FEWEST_DRAWS, _SECONDS = 1000, 10.0
"""Where each must be integrated."""
_LEVELS = (0.16, 0.5, 0.84)


def reweighted(stored: Analysed, rows: Rows, draws: Rows) -> tuple[Array, float | None]:
    """The weights of these draws without these rows, and Pareto's k, if the weights differ."""
    rest = without(stored.problem, rows).posterior.evaluate(stored.points[draws])[1]
    own = stored.log_likelihood.ravel()[draws] - rest
    if np.ptp(own) < 1e-3:
        return np.full(len(draws), 1 / len(draws)), None
    independent = min(1.0, stored.record["sampler"]["ess"] / len(draws))
    weights, shape = smoothed(-own, independent)
    return weights, min(shape, 99.0)


def _quantiles(values: Array, weights: Array) -> Array:
    order = np.argsort(values)
    return np.interp(_LEVELS, weights[order].cumsum() - weights[order] / 2, values[order])


def _entry(influence: Influence, left: Left, draws: Rows | None) -> Json:
    stored, shifts = influence.stored, left.shifts
    entry: Json = {"chi2": left.chi2, "dof": left.dof, "chance": left.chance}
    entry |= {"error_growth": left.growth, "pareto_k": None, "method": "first_order"}
    if draws is not None:
        weights, entry["pareto_k"] = reweighted(stored, left.rows, draws)
        if (entry["pareto_k"] or 0) < PARETO_LIMIT and weights @ weights < 1 / _FEWEST_EFFECTIVE:
            entry["method"], shifts = "reweighted", shifts.copy()
            for index, name in enumerate(influence.names):
                values = on_a_line(name, stored.draws[name].ravel()[draws])
                low, median, high = _quantiles(values, np.full(len(draws), 1 / len(draws)))
                shifts[index] = 2 * (_quantiles(values, weights)[1] - median) / (high - low)
    worst = int(np.abs(shifts).argmax())
    return entry | {"most_moved": influence.names[worst], "shift_sigmas": float(shifts[worst])}


def leave_one_out(influence: Influence) -> Json:
    """The key `leave_one_out` of summary.json. Rows are counted from 1, as in observations.ecsv."""
    stored, observations = influence.stored, influence.stored.problem.observations
    count = draws_within(stored.problem.system, _SECONDS / MOST_REWEIGHTED, _DRAWS, _FEWEST_DRAWS)
    draws, suspects = some_rows(stored, count), influence.suspect_instruments()
    instruments = [
        {"instrument": name, "rows": len(one.rows), "flagged": name in suspects}
        | _entry(influence, influence.with_shifts(one), draws)
        for name, one in influence.instruments.items()
    ]
    flagged, rows = {int(one.rows[0]) for one in influence.suspect_rows()}, []
    for rank, index in enumerate(np.argsort(-influence.rows.pulls, kind="stable")):
        one = influence.rows[index]
        row = int(one.rows[0])
        rows.append(
            {"row": row + 1, "mjd": observations.cell("time", row)}
            | {key: observations.cell(key, row) for key in ("kind", "instrument")}
            | {"flagged": row in flagged}
            | _entry(influence, one, draws if rank < MOST_REWEIGHTED else None)
        )
    return {"instruments": instruments, "rows": sorted(rows, key=lambda one: one["row"])}
