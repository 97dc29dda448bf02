"""Shears that straighten a thin, curved ridge.

The axes are ranked from the loosest to the tightest, and each is shifted by a polynomial
in the looser ones. So the Jacobian is 1, and the way back, in bend.h, takes one axis after another.
"""

from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array

_BEYOND = 1.1
"""Further out than the probes an axis bends the others no more, so other modes keep their shape."""
_MOST_LOOSE, _MOST_CUBED, _PROBES_EACH = 20, 7, 4
_SHOWN_LOOSE, _SHOWN_CUBED = 8, 4
_RIDGE, _TRUST_IN_PROBES = 1e-6, 10


class Bend(NamedTuple):
    centre: Array
    circular: NDArray[np.bool_]
    """The circles that it moves or follows. It cuts each opposite the centre, and lays it straight:
    a shear could otherwise carry one point round onto another."""
    loose: Array
    """[axis, coordinate]: what gives each loose axis from the offsets. It is held within 1."""
    factors: NDArray[np.intp]
    """[product, 3]: descending loose axes. An index past the last stands for 1."""
    shifts: Array
    """[product, coordinate]"""

    def offsets(self, positions: Array) -> Array:
        offsets = positions - self.centre
        return offsets - self.circular * np.rint(offsets)

    def products(self, positions: Array) -> Array:
        loose = np.clip(self.offsets(positions) @ self.loose.T, -1, 1)
        return np.column_stack([loose, np.ones(len(loose))])[:, self.factors].prod(axis=2)

    def apply(self, positions: Array) -> Array:
        if not len(self.shifts):
            return positions
        return self.centre + self.offsets(positions) - self.products(positions) @ self.shifts

    def for_kernel(self) -> dict[str, Any]:
        effects = np.hstack([self.shifts @ self.loose.T, self.shifts])
        return self._asdict() | {"effects": effects}


NO_BEND = Bend(
    np.empty(0), np.empty(0, bool), np.empty((0, 0)), np.empty((0, 3), int), np.empty((0, 0))
)


def _factors(n_loose: int, n_cubed: int) -> NDArray[np.intp]:
    pairs = ((high, low, n_loose) for low, high in combinations_with_replacement(range(n_loose), 2))
    triples = (one[::-1] for one in combinations_with_replacement(range(n_cubed), 3))
    return np.array(sorted([*pairs, *triples]), int).reshape(-1, 3)


class Probes(NamedTuple):
    """Positions about the ridge, and how much further the model is there than its tangent says."""

    positions: Array
    departures: Array


def _fitted(design: Array, wanted: Array) -> Callable[[slice | NDArray[np.intp], int], Array]:
    """Gives the least-squares coefficients of some columns, for one of those wanted."""
    normal, pulls = design.T @ design, design.T @ wanted
    normal += np.diag(_RIDGE * np.diag(normal) + 1e-30)
    return lambda used, k: np.asarray(np.linalg.solve(normal[used][:, used], pulls[used, k]), float)


def fitted_bend(
    draws: Array, n_effective: float, probes: Probes, scales: Array, circular: NDArray[np.bool_]
) -> Bend:
    """No position may be cut by a circle. Coordinates with a scale of 0 are left out.

    Over its scale a coordinate acts about linearly, so the scales say which axes are loose. Each
    polynomial has two parts. The probes have no sampling noise, so few give many coefficients; the
    draws say what share of that to take, which is none if the tangent was no guide. The draws also
    add the few products that they show beyond chance.
    """
    used, centre = scales > 0, draws.mean(axis=0)
    _, sizes, vectors = np.linalg.svd((draws - centre)[:, used] / scales[used], full_matrices=False)
    sizes, (axes, duals) = (
        np.maximum(sizes / np.sqrt(len(draws)), 1e-12),
        np.zeros((2, len(sizes), len(used))),
    )
    axes[:, used], duals[:, used] = (
        vectors * sizes[:, None] * scales[used],
        vectors / sizes[:, None] / scales[used],
    )
    n_loose, count = min(len(axes) - 1, _MOST_LOOSE), len(probes.positions)
    while len(factors := _factors(n_loose, min(n_loose, _MOST_CUBED))) * _PROBES_EACH > count:
        n_loose -= 1
    if n_loose < 1:
        return NO_BEND
    along, probed = ((one - centre) @ duals.T for one in (draws, probes.positions))
    loose = duals[:n_loose] / abs(probed[:, :n_loose]).max(axis=0)[:, None] / _BEYOND
    bend = Bend(centre, circular & used, loose, factors, np.empty(0))
    weights = 1 / (
        1 + np.mean(probed[:, :_MOST_CUBED] ** 2, axis=1, keepdims=True)
    )  # far ones less
    design = np.hstack([weights**0, probed, bend.products(probes.positions)])
    of_probes = _fitted(design * weights, probes.departures @ duals.T * weights)
    products, straight = bend.products(draws), np.column_stack([np.ones(len(along)), along])
    is_shown = (factors[:, 0] < _SHOWN_LOOSE) & (
        (factors[:, 0] < _SHOWN_CUBED) | (factors[:, 2] == n_loose)
    )
    coefficients, first = np.zeros((len(factors), len(axes))), len(axes) + 1
    for k in range(1, len(axes)):
        count, earlier = int(np.sum(factors[:, 0] < k)), np.linalg.qr(straight[:, : k + 1])[0]
        found, shown = -of_probes(slice(first + count), k)[first:], np.flatnonzero(is_shown[:count])
        left, curve, others = (
            one - earlier @ (earlier.T @ one)
            for one in (along[:, k], products[:, :count] @ found, products[:, shown])
        )
        doubt = len(left) / n_effective * left.var() * _TRUST_IN_PROBES
        share = np.clip((curve @ left + doubt) / (curve @ curve + doubt), 0, 1)
        coefficients[:count, k], left = share * found, left - share * curve
        added = _fitted(others, left[:, None])(slice(None), 0)
        explained = np.var(others @ added) + 1e-300  # of which James and Stein would keep:
        chance = len(shown) / n_effective * (left.var() - explained)
        coefficients[shown, k] += max(1 - chance / explained, 0) * added
        straight[:, k + 1] -= products @ coefficients[:, k]
    return bend._replace(shifts=coefficients @ axes)
