"""A posterior as a sum of squares, with its derivatives, for companions that pull on each other."""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike, NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.model.jacobian import differences
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.system import Orbit
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.samplers.coordinates.labels import NO_ANCHORS, Labels, columns_of
from exosoft_core.core.samplers.coordinates.system import Choice, Coordinates

SOFTENING = 1e-9
"""An eccentricity vector acts linearly, so it is left as good as straight."""
_SCALES = {"period": 0.01, "eccentricity": 0.05, "omega": 0.05, "phase": 0.1}
_USUAL_SCALE, _WIDEST_PRIOR, _ECCENTRIC_PRIOR, _BLOCK = 0.5, 2.0, 0.2, 256
_PARKED = {"strength": np.log(1e-15), "period": np.log(1e6), "eccentricity": 0.0, "omega": 0.0}


def descent_coordinates(posterior: Posterior) -> Coordinates:
    choices = [Choice(for_climbs=True, softening=SOFTENING)] * len(posterior.system.orbits)
    return Coordinates(posterior, choices, labels=Labels(posterior, NO_ANCHORS))


def can_park(posterior: Posterior, orbit: Orbit) -> bool:
    is_free = {orbit.strength, orbit["period"]} <= {*posterior.names}
    return is_free and not posterior.system.has_own_data(orbit)


def unshared_columns(posterior: Posterior, orbits: Collection[Orbit]) -> list[int]:
    """Those of these orbits to which no other is tied."""
    own = {column for orbit in orbits for column in columns_of(posterior, orbit)}
    return sorted(own - {*map(posterior.names.index, posterior.system.layout.tied.values())})


def noise_columns(posterior: Posterior) -> NDArray[np.intp]:
    system = posterior.system
    jitters = {name for noise in system.noises for name in noise.errors.jitters.tolist()}
    jitters |= {system.layout.tied.get(name) for name in jitters}
    return np.flatnonzero(
        [
            name in jitters
            or name.endswith(".degrees_of_freedom")
            or name.partition(".")[0] in system.given.section("noise")
            for name in posterior.names
        ]
    )


class Misfit:
    """Whitened residuals as a function of position, and a Gaussian that stands for the prior.

    The noise is as at the point `base`. Unless that `is_fitted`, no jitter exceeds its errors,
    and no row counts for less. `parked` companions are made weightless, and are put far out.
    """

    def __init__(
        self,
        coordinates: Coordinates,
        base: Array,
        parked: Collection[Orbit] = (),
        is_fitted: bool = False,
    ):
        self.coordinates, self.posterior = coordinates, coordinates.posterior.abridged
        self.is_fitted, system, names = is_fitted, self.posterior.system, self.posterior.names
        self._parked = {
            names.index(orbit[key]): value
            for orbit in parked
            for key, value in _PARKED.items()
            if orbit[key] in names
        }
        held = unshared_columns(self.posterior, parked)
        self.columns = np.setdiff1d(np.arange(len(names)), [*held, *noise_columns(self.posterior)])
        """Those that move the model."""
        keys = (names[column].rpartition(".")[2] for column in self.columns)
        self.scales = np.array([_SCALES.get(key, _USUAL_SCALE) for key in keys])
        """Over which each acts about linearly."""
        self._set_noise(base)
        self._set_prior()
        self._design = self._whitened(system.linear.matrix(self.posterior.linear_names).T)
        self._lags = system.values["time"] - system.reference_mjd

    def _set_noise(self, base: Array) -> None:
        system, named = self.posterior.system, self.posterior.parameters(base[None])
        values = {name: float(one[0]) for name, one in named.items()}
        predictions = np.zeros(len(system.linear.present))
        predictions[system.linear.present] = system.linear.measured
        if self.is_fitted:
            predictions = self.posterior.predict(base[None])[0]
        for errors in (noise.errors for noise in system.noises if not self.is_fitted):
            for name in set(errors.jitters.tolist()) - {"", *system.layout.fixed}:
                usual = float(np.nanmedian(errors.sigmas[errors.jitters == name]))
                values[name] = min(values[name], usual)
        self._covariances = [noise.rough_covariance(values, predictions) for noise in system.noises]

    def _set_prior(self) -> None:
        """It holds a descent where the data say nothing, and favours round orbits."""
        priors, generator = self.posterior.prior.priors, np.random.default_rng(0)
        drawn = self.posterior.unweighted_transform(generator.random((256, len(priors))))
        with np.errstate(all="ignore"):
            positions = self.coordinates.to_positions(drawn)
        widths, centres = np.full(len(priors), _WIDEST_PRIOR), np.full(len(priors), np.nan)
        for column, declared in enumerate(one.declaration for one in priors):
            if self.coordinates.circular[column]:
                widths[column] = 0.5
            elif declared.measured or declared.key in ("eccentricity", "omega"):
                centres[column] = np.nanmedian(positions[:, column])
                spread = np.nanstd(positions[:, column])
                widths[column] = (
                    spread if declared.measured else min(1.5 * spread, _ECCENTRIC_PRIOR)
                )
            elif declared.name in self.posterior.system.layout.flat:
                widths[column] = np.inf
        self._centres, self.precisions = centres[self.columns], widths[self.columns] ** -2

    def hold(self, columns: ArrayLike) -> None:
        """Takes these from the `columns` that move."""
        kept = ~np.isin(self.columns, columns)
        self.columns, self.scales = self.columns[kept], self.scales[kept]
        self._centres, self.precisions = self._centres[kept], self.precisions[kept]

    def centres(self, positions: Array) -> Array:
        """Of the Gaussian, for a descent from each of these."""
        return np.where(np.isnan(self._centres), positions[:, self.columns], self._centres)

    def _whitened(self, rows: Array) -> Array:
        found = np.empty_like(rows)
        for one in self._covariances:
            found[:, one.entries] = one.whiten(rows[:, one.entries].T).T
        return found

    def as_parked(self, positions: Array) -> Array:
        rows = positions.copy()
        rows[..., [*self._parked]] = [*self._parked.values()]
        return rows

    def residuals(self, positions: Array) -> Array:
        """[position, value], with the linear terms still in them. NaN if the bodies come apart."""
        system, kernel = self.posterior.system, self.posterior.kernel
        predictions = np.empty((len(positions), kernel.n_values))
        kernel.evaluate(self.as_parked(positions), self.coordinates.kernel, predictions=predictions)
        left = system.linear.measured - predictions[:, system.linear.present]
        left[:, system.values.is_angle] = wrap(left[:, system.values.is_angle])
        return self._whitened(left)

    def slopes(self, positions: Array) -> Array:
        """[position, column, value]"""
        steps, turns = self.coordinates.nudges, np.zeros(len(self._lags))
        found = differences(self.residuals, positions, steps, turns, None, False, self.columns)
        return np.nan_to_num(found, copy=False)

    def window(self, days: float) -> tuple[Array, Array]:
        """Factors that fade beyond so many days from the epoch, and a basis of the linear terms."""
        factors = 1 / (1 + (self._lags / days) ** 4)
        return factors, np.linalg.qr((self._design * factors).T)[0]


class Tangent:
    """A misfit to first order about one position. Arrays of offsets have all the coordinates."""

    def __init__(self, misfit: Misfit, position: Array):
        self.misfit, self.position, scales = misfit, position, misfit.scales
        self._linear = misfit.window(np.inf)[1]
        slopes = misfit.slopes(position[None])[0]
        slopes -= slopes @ self._linear @ self._linear.T
        stacked = np.hstack([slopes, np.diag(np.sqrt(misfit.precisions))]) * scales[:, None]
        vectors, sizes, _ = np.linalg.svd(stacked, full_matrices=False)
        vectors, sizes = vectors[:, ::-1], np.maximum(sizes[::-1], 1e-9)
        self.axes, self.duals = np.zeros((2, len(scales), len(position)))
        """One sigma along each of its axes, the loosest first; and what measures that."""
        self.axes[:, misfit.columns] = (scales[:, None] * vectors / sizes).T
        self.duals[:, misfit.columns] = (vectors * sizes / scales[:, None]).T
        self.log_volume = float(np.log(np.sqrt(2 * np.pi) * scales / sizes).sum())
        self._effects = self.axes[:, misfit.columns] @ slopes
        self.left = misfit.residuals(position[None])[0]

    def departures(self, positions: Array) -> tuple[Array, Array]:
        """[position, axis]: how much further along each the model is than the tangent says.

        Also the chi-square of what it has done besides, which no parameter could undo.
        """
        found, strays = [], []
        for block in np.split(positions, range(_BLOCK, len(positions), _BLOCK)):
            along = (block - self.position) @ self.duals.T
            changes = self.misfit.residuals(block) - self.left - along @ self._effects
            found.append(changes @ self._effects.T)
            strays.append(np.sum(self.beyond_reach(changes) ** 2, axis=1))
        return np.vstack(found), np.concatenate(strays)

    def beyond_reach(self, residuals: Array) -> Array:
        """What is left of them when the parameters and the linear terms have adjusted."""
        left = residuals - residuals @ self._linear @ self._linear.T
        return left - left @ self._effects.T @ self._effects
