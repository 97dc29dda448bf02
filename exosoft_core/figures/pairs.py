"""The period ratio and the mutual inclination of each pair of companions."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from exosoft_core.arrays import Array
from exosoft_core.core.priors.parameters import KINDS
from exosoft_core.figures.drawing import marks, style
from exosoft_core.figures.drawing.axis import Scale
from exosoft_core.figures.drawing.fit import PlottedFit
from exosoft_core.figures.drawing.plot import Panel, Plot
from exosoft_core.figures.drawing.wording import Wording
from exosoft_core.figures.posterior import marginals
from exosoft_core.results.pairs import Pair, pairs_at, true_pairs

_TWIN: style.Options = {"color": style.ORANGE, "linewidth": 0.9, "label": "_twin"}


def _paint(fit: PlottedFit, pair: Pair, key: str, axes: Axes) -> None:
    kind, truth = KINDS[key], true_pairs(fit.stored).get(pair.label, {})
    keys = [one for one in (key, f"twin_{key}") if one in pair.values]
    symbol = f"{style.inert(pair.label)}: ${kind.symbol}$"
    wording = Wording(f"{pair.label}.{key}", symbol, kind.unit, positive=not kind.unit)
    samples: list[Array] = [pair.values[one] for one in keys]
    true = [truth[one] for one in keys if one in truth]
    scale = Scale.around(wording, samples, true, breakable=False)
    marginals.draw_histogram(axes, scale, samples[0])
    for draws in samples[1:]:
        shares, edges = marginals.histogram(scale, draws)
        marginals.draw_steps(axes, shares / shares.max(), edges, fill=False, **_TWIN)
    for value in true:
        axes.axvline(float(scale.place(value)), **style.TRUTH)
    marginals.finish_density(axes, fit, scale)


def pairs(fit: PlottedFit) -> Plot | None:
    """Only where two planes are known. A lone ratio of sharp periods needs no figure."""
    if sum(orbit.on_sky for orbit in fit.system.orbits) < 2:
        return None
    found = pairs_at(fit.stored, fit.stored.points)
    panels = [
        Panel(partial(_paint, fit, pair, key))
        for key in ("period_ratio", "mutual_inclination")
        for pair in found
        if key in pair.values and np.ptp(pair.values[key]) > 1e-9
    ]
    if not panels:
        return None
    caption = (
        "The period ratio and the mutual inclination of each pair of companions, where they vary, "
        "shaded over the central 68 and 95 % intervals."
    )
    keys = marginals.shade_keys() + marginals.truth_keys(fit)
    if any("twin_mutual_inclination" in pair.values for pair in found):
        caption += (
            " The outline is the angle with one orbit turned to its twin, which is as likely."
        )
        keys.append(marks.line_key("Twin", **_TWIN))
    return Plot(fit, "pairs", caption, marginals.small_panels(fit, len(panels)), panels, keys)
