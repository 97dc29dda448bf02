"""Each fitted parameter's prior beside its posterior."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from matplotlib.axes import Axes

from exosoft_core.arrays import Array
from exosoft_core.core.orbits.angles import circular_mean
from exosoft_core.core.priors.prior import Prior
from exosoft_core.figures.drawing import marks, style
from exosoft_core.figures.drawing.axis import Scale
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import Panel, Plot
from exosoft_core.figures.drawing.style import Options
from exosoft_core.figures.posterior.marginals import (
    draw_steps,
    finish_density,
    histogram,
    small_panels,
    truth_keys,
)

_PRIOR: Options = {"color": style.VERMILION, "linewidth": 1.1, "zorder": 3, "label": "_prior"}
_PROBABILITIES = np.linspace(0.0005, 0.9995, 1000)
_WIDEST = 12
"""The whole prior is shown unless it is this many times as wide as the posterior."""

Cumulative = Callable[[Array], Array]


def _joint_draws(fit: PlottedFit) -> dict[str, Array]:
    """Draws of the parameters whose own priors the order, a tie or a condition reweights."""
    posterior, system = fit.stored.posterior, fit.system
    names = {name for bond in posterior.prior.bonds for name in bond.names}
    if posterior.prior.log_ordered_share < -1e-6:
        names |= {orbit["period"] for orbit in system.orbits}
    if posterior.weighting:
        keys = ("strength", "period", "eccentricity", "timing", "inclination", "ascending_node")
        names |= {system.primary_mass, *(orbit[key] for orbit in system.orbits for key in keys)}
    names -= {
        orbit["ascending_node"]
        for orbit in system.orbits
        if orbit.twinned and orbit == system.turning_with(orbit)[0]
    }
    if not (names := names.intersection(posterior.names, fit.stored.draws)):
        return {}
    points = posterior.draw_prior(40_000, np.random.default_rng(0))
    values = posterior.parameters(points)
    if nodes := {name for name in names if name.endswith(".ascending_node")}:  # of the twin shown
        reported = fit.stored.quantities(
            points, np.zeros((len(points), len(posterior.linear_names)))
        )
        values |= {name: reported[name] for name in nodes}
    return {name: values[name] for name in names}


def _from_draws(prior: Prior, draws: Array) -> tuple[Cumulative, Array]:
    """The parameter's own prior, reweighted in bins that hold fewer draws towards the tails."""
    joint, turn = np.sin(np.linspace(0, np.pi / 2, 29)) ** 2, prior.declaration.turn
    draws = prior.low + (draws - prior.low) % turn if turn else draws
    own = np.quantile(prior.cumulative(draws), joint)

    def cumulative(x: Array) -> Array:
        turns, x = np.divmod(x - prior.low, turn) if turn else (0.0, x - prior.low)
        return turns + np.interp(prior.cumulative(prior.low + x), own, joint)

    return cumulative, np.quantile(draws, _PROBABILITIES)


def _marginal_prior(
    fit: PlottedFit, name: str, joint: dict[str, Array]
) -> tuple[Cumulative, Array]:
    """The cumulative distribution, and values at even steps of it."""
    posterior = fit.stored.posterior
    if name not in posterior.names:
        from scipy.special import ndtr, ndtri

        centre, sigma = fit.system.layout.integrated[name] or (0, 0)
        return lambda x: ndtr((x - centre) / sigma), centre + sigma * ndtri(_PROBABILITIES)
    prior = posterior.prior[name]
    if name in joint:
        return _from_draws(prior, joint[name])
    if any(one.twinned and name == one["ascending_node"] for one in fit.system.orbits):
        centre = circular_mean(fit.stored.draws[name], 180.0)  # of the half that is reported
        return lambda x: x / 180, centre + 180 * (_PROBABILITIES - 0.5)
    if turn := prior.declaration.turn:
        return (
            lambda x: (
                (x - prior.low) // turn + prior.cumulative(prior.low + (x - prior.low) % turn)
            ),
            prior.quantile(_PROBABILITIES),
        )
    return prior.cumulative, prior.quantile(_PROBABILITIES)


def _scale(fit: PlottedFit, name: str, prior_values: Array) -> Scale:
    """One that shows the whole prior, if the posterior would still have a shape on it."""
    own, draws = fit.scale(name), fit.stored.draws[name]
    both = Scale.around(own.wording, [draws, prior_values], fit.true_values(name), breakable=False)
    ends = np.searchsorted(both.edges(1000), np.quantile(both.place(draws), [0.005, 0.995]))
    return both if own.pieces is not None or np.ptp(ends) > 1000 / _WIDEST else own


def _paint(fit: PlottedFit, name: str, joint: Callable[[], dict[str, Array]], axes: Axes) -> None:
    cumulative, prior_values = _marginal_prior(fit, name, joint())
    scale = _scale(fit, name, prior_values)
    shares, edges = histogram(scale, fit.stored.draws[name])
    fine = scale.edges(120)
    weights = np.diff(cumulative(scale.wording.restore(fine)))
    seen = weights.sum()
    curve = weights / (seen or 1) * len(weights) / len(shares)
    # A prior that diverges at one end may leave the panel.
    peak = max(shares.max(), np.quantile(curve, 0.98))
    draw_steps(axes, shares / peak, edges, facecolor=style.SHADE_68, linewidth=0, label="_density")
    axes.plot((fine[1:] + fine[:-1]) / 2, curve / peak, **_PRIOR)
    if seen < 0.9:
        text = f"{100 * seen:.2g} %" if seen >= 1e-4 else "< 0.01 %"
        axes.set_title(
            f"{text} of the prior", size=style.FONT_POINTS - 2, color=style.VERMILION, pad=1
        )
    finish_density(axes, fit, scale)


def priors(fit: PlottedFit) -> Plot | None:
    layout = fit.system.layout
    names = [
        name
        for name in fit.chosen(fit.fitted)
        if name in layout.free.keys() - layout.flat or layout.integrated.get(name)
    ]
    if not names:
        return None
    caption = (
        "Priors beside posteriors, with equal areas in each panel. Where the two agree, the data "
        "say little. Where the posterior is far narrower, the panel says how much of the prior is "
        "in view. Flat, unbounded priors and those on the orbital phase are left out."
    )
    keys = [marks.patch_key("Draws", style.SHADE_68), marks.line_key("Prior", **_PRIOR)]
    joint = cache(partial(_joint_draws, fit))
    panels = [Panel(partial(_paint, fit, name, joint)) for name in names]
    grid = small_panels(fit, len(names), above=0.14)
    return Plot(fit, "priors", caption, grid, panels, keys + truth_keys(fit))
