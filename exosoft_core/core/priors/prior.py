"""One parameter's normalised prior."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.priors.declaration import SIGMAS, Declaration
from exosoft_core.core.priors.tabulation import CELLS, EXTENT, Table, spread
from exosoft_core.errors import InputError

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(2)


@dataclass(frozen=True)
class Prior:
    """x^index times a table times a Gaussian, on low..high."""

    declaration: Declaration
    low: float
    high: float
    index: float = 0.0
    table: Table | None = None

    @property
    def name(self) -> str:
        return self.declaration.name

    def _log_shape(self, x: Array) -> Array:
        total = self.index * np.log(np.maximum(x, 1e-300))
        if self.table is not None:
            total += self.table.log_density(x)
        if self.declaration.measured is not None:
            centre, sigma = self.declaration.measured
            total -= 0.5 * ((x - centre) / sigma) ** 2
        return total

    @cached_property
    def _integral(self) -> tuple[Array, Array, float]:
        """A fine grid, the probability below each of its values, and the shape's log area."""
        parts = [
            np.array([self.low, self.high]),
            spread(self.low, self.high, np.linspace(-EXTENT, EXTENT, CELLS + 1)),
        ]
        if self.declaration.measured is not None:
            centre, sigma = self.declaration.measured
            parts.append(centre + sigma * np.linspace(-2 * SIGMAS, 2 * SIGMAS, 2 * CELLS))
        elif self.index:
            parts.append(np.geomspace(self.low or self.high * 1e-200, self.high, 2 * CELLS))
        grid = np.unique(np.clip(np.concatenate(parts), self.low, self.high))
        half = np.diff(grid) / 2
        logged = self._log_shape(grid[:-1, None] + half[:, None] * (1 + _NODES))
        peak = logged.max()
        below = np.cumsum((np.exp(logged - peak) * _WEIGHTS).sum(axis=1) * half)
        if not (peak > -1e200 and below[-1] > 0):
            raise InputError(
                f"{self.name}: the prior is zero everywhere. Check its shape and range."
            )
        return grid, np.concatenate([[0.0], below / below[-1]]), float(peak + np.log(below[-1]))

    @property
    def _pure_power_law(self) -> bool:
        return self.table is None and self.declaration.measured is None

    @cached_property
    def log_area(self) -> float:
        """What the kernel takes away to normalise the density."""
        if not self._pure_power_law:
            return self._integral[2]
        power = self.index + 1
        if power == 0:
            return float(np.log(np.log(self.high / self.low)))
        return float(np.log((self.high**power - self.low**power) / power))

    def density(self, x: Array) -> Array:
        """The normalised density, in the parameter's default unit."""
        if turn := self.declaration.turn:
            x = self.low + (x - self.low) % turn
        inside = np.clip(x, self.low, self.high)
        return np.where(x == inside, np.exp(self._log_shape(inside) - self.log_area), 0.0)

    def quantile(self, probability: Array) -> Array:
        """The inverse of the cumulative distribution."""
        power = self.index + 1
        if not self._pure_power_law:
            grid, below, _ = self._integral
            return np.interp(probability, below, grid)
        if power == 0:
            x = self.low * (self.high / self.low) ** probability
        else:
            x = ((1 - probability) * self.low**power + probability * self.high**power) ** (
                1 / power
            )
        return np.clip(x, self.low, self.high)

    def cumulative(self, x: Array) -> Array:
        grid, below, _ = self._integral
        return np.interp(x, grid, below)

    @property
    def grid(self) -> Array:
        """Values that resolve the density."""
        return self._integral[0]

    def for_kernel(self, slot: int, table_start: int) -> dict[str, float]:
        centre, sigma = self.declaration.measured or (0.0, np.inf)
        return {
            "slot": slot,
            "low": self.low,
            "high": self.high,
            "turn": self.declaration.turn or 0.0,
            "constant": -self.log_area,
            "index": self.index,
            "centre": centre,
            "precision": sigma**-2,
            "table_start": table_start,
            "table_cells": 0 if self.table is None else CELLS,
            "table_logarithmic": self.low > 0,
            "table_extent": EXTENT,
        }


def make_prior(declaration: Declaration, form: float | Table, tilt: float = 0.0) -> Prior:
    """The prior with this power-law index or table, times x^tilt."""
    if isinstance(form, Table):
        return Prior(declaration, form.low, form.high, tilt, form)
    if declaration.low == 0 and form + tilt <= -1:
        raise InputError(f"{declaration.name}: the prior diverges at 0. Give a range above 0.")
    return Prior(declaration, declaration.low, declaration.high, form + tilt)
