"""A fit to first order about one point."""

from functools import cached_property

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.jacobian import jacobian
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.residuals import Residuals, residuals
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.priors.parameters import kind_of

STEP = 1e-3
"""Of a parameter's spread."""


class Linearised:
    """Its `names` are the sampled parameters and then the linear terms.

    `spreads` are the posterior's widths in the first. Without `linear`, those are the likeliest.
    """

    def __init__(
        self, posterior: Posterior, point: Array, spreads: Array, linear: Array | None = None
    ):
        self.posterior, self.system, self.point = posterior, posterior.system, point
        self.linear = posterior.draw_linear(point[None])[0] if linear is None else linear
        self.names = posterior.names + posterior.linear_names
        values = posterior.values(point[None], self.linear[None])
        self.values = {name: float(one[0]) for name, one in values.items()}
        self._spreads = spreads

    @cached_property
    def fitted(self) -> Residuals:
        return residuals(self.posterior, self.point, self.linear)

    @cached_property
    def steps(self) -> Array:
        """Of the sampled parameters: large beside rounding, and small beside any bend."""
        names, sizes = self.posterior.names, abs(self.point)
        steps = STEP * np.where(self._spreads > 1e-12 * sizes, self._spreads, STEP * (sizes + 1e-3))
        span_yr = max(float(np.ptp(self.system.span_mjd)), 1e-3) / DAYS_PER_YEAR
        for orbit in self.system.orbits:  # rival periods and passages spread wider than any one
            years = self.values[orbit["period"]]
            scales = {"period": years * min(1, years / span_yr), "timing": years * DAYS_PER_YEAR}
            for key, scale in scales.items():
                if orbit[key] in names:
                    index = names.index(orbit[key])
                    steps[index] = min(steps[index], STEP / 10 * scale)
        return steps

    @cached_property
    def derivatives(self) -> dict[str, Array]:
        """Of each measured value, by those of `names` that move the model beyond its rounding."""
        posterior = self.posterior
        slopes = jacobian(posterior, self.point[None], self.steps)[0]
        rounding = 1e-13 * np.abs(posterior.predict(self.point[None])).max()
        return {
            name: slope
            for name, slope, step in zip(posterior.names, slopes, self.steps, strict=True)
            if 2 * step * np.abs(slope).max() > rounding
        } | {name: self.system.linear.multipliers[name] for name in posterior.linear_names}

    def measured(self, names: list[str]) -> tuple[Array, Array]:
        """The `measured` values among these, as whitened data: [value, name], and residuals."""
        layout = self.system.layout
        given = {name: one.measured for name, one in layout.free.items()} | layout.integrated
        rows, left = [], []
        for row, name in zip(np.eye(len(names)), names, strict=True):
            if gaussian := given[name]:
                miss, turn = np.array(gaussian[0] - self.values[name]), kind_of(name).turn
                rows.append(row / gaussian[1])
                left.append((wrap(miss, turn) if turn else miss) / gaussian[1])
        return np.reshape(rows, (len(rows), len(names))), np.array(left)

    def signal(self, companion: str) -> Array | None:
        """What the model would lose if this companion had no strength, if that is fitted."""
        name = self.system.orbits[self.system.companions.index(companion)].strength
        if name not in self.derivatives:
            return None
        points = np.tile(self.point, (2, 1))
        points[1, self.names.index(name)] = 0
        whole, lacking = self.posterior.predict(points)[:, self.system.linear.present]
        return np.where(self.fitted.is_angle, wrap(whole - lacking), whole - lacking)
