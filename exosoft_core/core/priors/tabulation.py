"""Any density as a table, so that the kernel runs users' shapes as fast as its own.

The log density is a cubic in each of CELLS equal steps of the logit of x's place in its range (of
ln x's, for a positive range). A power law at either end of the range is then a straight line.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.errors import InputError

CELLS = 4096
EXTENT = 28.0
ZERO = -1e250  # stands for ln 0, where an infinity would make NaN
_CUBIC = np.linalg.inv(np.vander(np.arange(4) / 3, increasing=True))


def spread(low: float, high: float, logits: Array) -> Array:
    """The values whose places in the range have these logits."""
    place = 1 / (1 + np.exp(-logits))
    return low * (high / low) ** place if low > 0 else low + (high - low) * place


@dataclass(frozen=True)
class Table:
    """ln density at 3 CELLS + 1 nodes. Outside low..high the density is zero."""

    low: float
    high: float
    nodes: Array

    @cached_property
    def coefficients(self) -> Array:
        values = np.lib.stride_tricks.sliding_window_view(self.nodes, 4)[::3]
        empty = (values <= ZERO).any(axis=1, keepdims=True)
        return np.where(empty, [ZERO, 0, 0, 0], np.einsum("cn,pn->cp", values, _CUBIC))

    def log_density(self, x: Array) -> Array:
        low, high, at = self.low, self.high, x
        if low > 0:
            low, high, at = np.log(low), np.log(high), np.log(x)
        logit = np.log(np.maximum(at - low, 1e-200) / np.maximum(high - at, 1e-200))
        place = np.clip((logit + EXTENT) * CELLS / (2 * EXTENT), 0, CELLS - 1e-9)
        cell = place.astype(int)
        t, c = place - cell, np.moveaxis(self.coefficients[cell], -1, 0)
        return c[0] + t * (c[1] + t * (c[2] + t * c[3]))


def _checked(density: Callable[[Array], Array], x: Array, where: str) -> Array:
    with np.errstate(all="ignore"):
        values = density(x)
    bad = ~(np.isfinite(values) & (values >= -1e-12 * np.nanmax(values, initial=0)))
    if bad.any():
        raise InputError(
            f"{where}: the density at {x[bad][0]:.6g} is {values[bad][0]:.6g}. A shape gives the "
            "density, not its logarithm: check it and its constants, or narrow the range."
        )
    return np.maximum(values, 0)


def tabulate(density: Callable[[Array], Array], low: float, high: float, where: str) -> Table:
    """The table, over the part of the range in which the density is above zero."""
    logits = np.linspace(-EXTENT, EXTENT, 3 * CELLS + 1)
    for last in (False, False, False, True):
        x = spread(low, high, logits)
        values = _checked(density, x, where)
        alive = np.flatnonzero(values > 1e-280 * values.max())
        if not alive.size:
            raise InputError(
                f"{where}: the density is zero at every value tried from {low:g} to {high:g}. "
                "Give a `range` that lies close around the values that it allows."
            )
        start = x[alive[0] - 1] if logits[alive[0]] > -EXTENT / 2 else low
        end = x[alive[-1] + 1] if logits[alive[-1]] < EXTENT / 2 else high
        if last or (start, end) == (low, high):
            break
        low, high = float(start), float(end)
    nodes = np.full(len(x), ZERO)
    nodes[alive] = np.log(values[alive] / values.max())
    table = Table(low, high, nodes)
    _check_resolution(table, density, spread(low, high, (logits[1:] + logits[:-1]) / 2), x, where)
    return table


def _check_resolution(
    table: Table, density: Callable[[Array], Array], between: Array, nodes: Array, where: str
) -> None:
    wanted = _checked(density, between, where) * np.diff(nodes)
    found = np.exp(table.log_density(between)) * np.diff(nodes)
    outermost = round(len(between) / (2 * EXTENT))  # one unit of the logit
    if wanted[:outermost].sum() + wanted[-outermost:].sum() > 1e-3 * wanted.sum():
        raise InputError(
            f"{where}: the shape rises so steeply at an end of {table.low:g} to {table.high:g} "
            "that it cannot be normalised. Give a `range` that stops short of that end."
        )
    if not found.any() or np.abs(found / found.sum() - wanted / wanted.sum()).sum() > 0.02:
        raise InputError(
            f"{where}: the shape has features too fine for a range of {table.low:g} to "
            f"{table.high:g}. Narrow the range, or give a narrow Gaussian as `measured`."
        )
