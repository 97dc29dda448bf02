"""The measurements that show one companion, less what the other companions make of them."""

from collections.abc import Collection, Sequence

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.linearised import Linearised
from exosoft_core.core.model.paths import Paths
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.residuals import Residuals, residuals
from exosoft_core.core.model.system import Orbit, System
from exosoft_core.core.periodogram.adjustment import Adjustment
from exosoft_core.core.periodogram.block import Block
from exosoft_core.core.periodogram.keplerian import KeplerianSums
from exosoft_core.core.periodogram.series import Series, path_of, series_of

POSITIONS, PHOTOCENTRE = "[positions]", "[photocentre]"
"""The keys of the astrometric channels. Those of RVs have their body's name."""
FEWEST_EPOCHS = 3


class Channel(KeplerianSums):
    """A series, with those of the linear terms free that move it. `freed` are their names.

    The other orbits adjust along their `slopes`.
    """

    def __init__(
        self,
        system: System,
        series: Series,
        block: Block,
        values: Array,
        slopes: Sequence[Array] = (),
    ):
        multipliers = {} if series.shows == "position" else system.linear.multipliers
        design = {name: one[series.entries] for name, one in multipliers.items()}
        self.freed = [
            name for name, one in design.items() if name not in system.layout.fixed and one.any()
        ]
        for name in [name for name in design if name in system.layout.fixed]:
            values[: len(series)] -= design[name] * system.layout.fixed[name]
        columns = [design[name] for name in self.freed] + [one[series.entries] for one in slopes]
        matrix = np.reshape(columns, (len(columns), len(series))).T
        adjustment = Adjustment.of(block, values).freeing(matrix)
        super().__init__(series, adjustment, system.reference_mjd)


def _block(series: Series, fitted: Residuals, is_fitted: bool) -> Block:
    block = Block(series.entries, fitted.covariances)
    if is_fitted or not block.is_white:
        return block
    # A floor under the errors stands in for jitter, so that no few values rule the peaks.
    return Block.white(series.entries, np.hypot(series.errors, 0.7 * np.median(series.errors)))


def _likelier(posterior: Posterior, orbit: Orbit, base: Array, fitted: Residuals) -> Residuals:
    """With this orbit or without: under heavy tails, a wild guess makes every row an outlier."""
    if not any(one.has_heavy_tails for one in posterior.system.noises):
        return fitted
    without = residuals(posterior, np.where(np.equal(posterior.names, orbit.strength), 0.0, base))
    return without if without.log_likelihood > fitted.log_likelihood else fitted


def channels_of(
    posterior: Posterior, orbit: Orbit, base: Array, placed: Collection[Orbit], is_fitted: bool
) -> dict[str, Channel]:
    """Less the signals of the other companions that are `placed`, as in `base`.

    `is_fitted` says whether the jitters in `base` are better than a guess. If so, and this orbit
    is among the `placed`, the whole is a summit, and the others are free to make room for it.
    """
    system, channels = posterior.system, dict[str, Channel]()
    others = [one.name for one in placed if one != orbit]
    every = [one for one in series_of(system) if one.body in ("primary", orbit.name)]
    linearised, slopes = Linearised(posterior, base, 0 * base), []
    if is_fitted and orbit in placed and (names := {one.name for one in placed} - {orbit.name}):
        derivatives = linearised.derivatives.items()
        slopes = [one for name, one in derivatives if name.rpartition(".")[0] in names]
    if usable := [one for one in every if len(one) >= FEWEST_EPOCHS]:
        fitted = _likelier(posterior, orbit, base, linearised.fitted)
    for series in usable:
        paths = Paths(posterior, base[None], series.body)
        if series.shows == "velocity":
            key, signals = series.body, paths.velocities(series.mjd, others)[0]
        else:
            offsets, (east, north) = paths.offsets_mas(series.mjd, others)[0], series.directions.T
            key, signals = PHOTOCENTRE, offsets.imag * east + offsets.real * north
        block = _block(series, fitted, is_fitted)
        values = fitted.measured[block.entries] - fitted.model[block.entries]
        values[: len(series)] = fitted.measured[series.entries] - signals
        channels[key] = Channel(system, series, block, values, slopes)
    if (path := path_of(system, orbit.name)) and len(path[0]) >= 2 * FEWEST_EPOCHS:
        series, values = path
        block = Block.white(series.entries, series.errors)
        channels[POSITIONS] = Channel(system, series, block, values)
    return channels
