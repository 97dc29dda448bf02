"""Priors that hold one orbit near another. Each is normalised whatever the other orbit is."""

from dataclasses import dataclass
from math import expm1, log, pi

import numpy as np
from scipy.special import ndtri

from exosoft_core.arrays import Array

RATIO_SIGMAS = 8.0
"""How far a period may be from its ratio."""


@dataclass(frozen=True)
class Ratio:
    """A period whose logarithm is Gaussian about that of `ratio` times another."""

    companion: str
    other: str
    ratio: float
    spread: float

    @property
    def names(self) -> tuple[str, ...]:
        """The parameters that it draws."""
        return (f"{self.companion}.period",)

    def draw(self, unit: Array, other: Array) -> Array:
        """From unit[name, point] and the other orbit's values of the same keys."""
        deviate = np.clip(ndtri(unit), -RATIO_SIGMAS, RATIO_SIGMAS)
        return other * self.ratio * np.exp(self.spread * deviate)

    def for_kernel(self) -> dict[str, float]:
        """As a factor of 1 / period."""
        constant = -log(2 * pi * self.spread**2) / 2
        centre, precision = log(self.ratio), self.spread**-2
        return {"kind": 0, "centre": centre, "precision": precision, "constant": constant}


@dataclass(frozen=True)
class Tilt:
    """A pole with a Fisher distribution about another. With no `concentration` it is isotropic."""

    companion: str
    other: str
    concentration: float
    """1 / spread^2, in radians."""

    @property
    def names(self) -> tuple[str, ...]:
        return f"{self.companion}.inclination", f"{self.companion}.ascending_node"

    def draw(self, unit: Array, other: Array) -> Array:
        kappa, (inclination, node) = self.concentration, np.radians(other)
        with np.errstate(divide="ignore"):  # at a unit of exactly 1
            fall = -np.log1p(unit[0] * expm1(-2 * kappa)) / kappa if kappa else 2 * unit[0]
        fall = np.minimum(fall, 2)
        cosine, sine, around = 1 - fall, np.sqrt(fall * (2 - fall)), 2 * np.pi * unit[1]
        along, aside = sine * np.cos(around), sine * np.sin(around)
        level = cosine * np.sin(inclination) + along * np.cos(inclination)
        height = cosine * np.cos(inclination) - along * np.sin(inclination)
        tilted = np.degrees(np.arctan2(np.hypot(level, aside), height))
        return np.array([tilted, np.degrees(node + np.arctan2(aside, level)) % 360])

    def for_kernel(self) -> dict[str, float]:
        """As a factor of the isotropic density."""
        kappa = self.concentration
        constant = log(-2 * kappa / expm1(-2 * kappa)) if kappa else 0.0
        return {"kind": 1, "centre": 0.0, "precision": kappa, "constant": constant}


Bond = Ratio | Tilt
