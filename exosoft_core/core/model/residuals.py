"""One point's model beside the measurements."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.system import System
from exosoft_core.core.noise.model import Covariance
from exosoft_core.core.orbits.angles import wrap


@dataclass(frozen=True)
class Residuals:
    """One entry for each measured value. The two values of a row are neighbours."""

    row: NDArray[np.intp]
    """The row of the observations."""
    column: NDArray[np.str_]
    """The column of the observations, such as rv or pa."""
    measured: Array
    model: Array
    """What the instrument would measure with no noise: offsets, trends and calibration included."""
    is_angle: NDArray[np.bool_]
    covariances: list[Covariance]

    def _gathered(self, parts: list[Array]) -> Array:
        whole = np.empty((len(self.model), *parts[0].shape[1:]))
        for covariance, part in zip(self.covariances, parts, strict=True):
            whole[covariance.entries] = part
        return whole

    @cached_property
    def error(self) -> Array:
        """With any jitter, and without any process."""
        return self._gathered([one.error for one in self.covariances])

    @cached_property
    def correlation(self) -> Array:
        """With the entry before, for the second value of a row; otherwise 0."""
        return self._gathered([one.correlation for one in self.covariances])

    @property
    def residual(self) -> Array:
        difference = self.measured - self.model
        return np.where(self.is_angle, wrap(difference), difference)

    @cached_property
    def process(self) -> Array:
        """The part of `residual` that is expected to be a Gaussian process; 0 with none."""
        residual = self.residual
        return self._gathered([one.process(residual[one.entries]) for one in self.covariances])

    @cached_property
    def sigmas(self) -> Array:
        """How far each value lies from what the others predict, as a standard normal deviate."""
        residual = self.residual
        return self._gathered([one.sigmas(residual[one.entries]) for one in self.covariances])

    @cached_property
    def weights(self) -> Array:
        """What Student-t errors multiply each value's 1 / error^2 by; otherwise 1."""
        return self._gathered([one.weights for one in self.covariances])

    def whiten(self, columns: Array) -> Array:
        """An array [entry, column], transformed so that the noise would be standard normal."""
        return self._gathered([one.whiten(columns[one.entries]) for one in self.covariances])

    @property
    def chi2(self) -> float:
        return float(np.sum(self.whiten(self.residual[:, None]) ** 2))

    @property
    def log_likelihood(self) -> float:
        """At these very values of the linear terms, not integrated over them."""
        residual = self.residual
        return sum(one.log_likelihood(residual[one.entries]) for one in self.covariances)

    def draw(self, generator: np.random.Generator) -> Array:
        """The model plus noise."""
        drawn = self.model + self._gathered([one.draw(generator) for one in self.covariances])
        return np.where(self.is_angle, drawn % 360, drawn)


def angles_of(system: System) -> NDArray[np.bool_]:
    """Whether each measured value is an angle in degrees."""
    is_angle = np.zeros(len(system.linear.measured), bool)
    for noise in system.noises:
        entries = noise.errors.entries[noise.errors.polar, -1]
        is_angle[entries[entries >= 0]] = True
    return is_angle


def residuals(posterior: Posterior, point: Array, linear: Array | None = None) -> Residuals:
    """The residuals at one point, with these linear terms or else their likeliest values."""
    posterior, point = posterior.with_likelihood, np.ascontiguousarray(point[None])
    linear = posterior.draw_linear(point) if linear is None else linear[None]
    system, terms = posterior.system, posterior.system.terms.values()
    values = {name: float(value[0]) for name, value in posterior.values(point, linear).items()}
    predictions = posterior.predict(point)[0]
    model = predictions[system.linear.present]
    model += system.linear.matrix(posterior.linear_names) @ linear[0]
    is_angle = angles_of(system)
    return Residuals(
        np.concatenate([term.indices[term.value_rows] for term in terms]),
        np.concatenate([term.value_columns for term in terms]),
        system.linear.measured,
        np.where(is_angle, model % 360, model),
        is_angle,
        [noise.covariance(values, predictions) for noise in system.noises],
    )
