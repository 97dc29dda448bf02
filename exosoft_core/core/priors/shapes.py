"""The shapes that a prior can have. A new shape is one function and one row of SHAPES.

A function's keyword arguments are the constants that a target can set.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from exosoft_core.arrays import Array

CMF_INDEX = -0.39
_PEAK, _WIDTH = 0.079, 0.69


@dataclass(frozen=True)
class Shape:
    """A density up to a constant. A power law gives its `index` instead, and needs no table."""

    density: Callable[..., Array] | None = None
    index: Callable[..., float] | None = None
    support: tuple[float, float] = (0.0, inf)
    only_for: tuple[str, ...] = ()


def sine(x: Array) -> Array:
    return np.sin(np.radians(x))


def cosine(x: Array) -> Array:
    """ExoSOFT's `cos`, which favours face-on orbits. It is not uniform in cos i: `sine` is."""
    return abs(np.cos(np.radians(x)))


def _low_mass_function(x: Array, peak: float, width: float) -> Array:
    """Other constants keep the published height at one solar mass, where the power law joins."""
    rescaled = (np.log10(peak) / width) ** 2 - (np.log10(_PEAK) / _WIDTH) ** 2
    return 0.158 / x * np.exp((rescaled - (np.log10(x / peak) / width) ** 2) / 2)


def imf(x: Array, peak: float = _PEAK, width: float = _WIDTH, index: float = -2.3) -> Array:
    """Chabrier (2003), Table 1."""
    return np.where(x < 1, _low_mass_function(x, peak, width), 0.0443 * x**index)


def pdmf(x: Array, peak: float = _PEAK, width: float = _WIDTH) -> Array:
    """Chabrier (2003), Table 1."""
    pieces = [_low_mass_function(x, peak, width), 0.044 * x**-5.37, 0.015 * x**-4.53]
    return np.select([x < 1, x < 3.47, x < 18.2], pieces, 0.00025 * x**-3.11)


def beta(x: Array, a: float = 0.867, b: float = 3.03) -> Array:
    """Kipping (2013)."""
    return x ** (a - 1) * (1 - x) ** (b - 1)


def rayleigh(x: Array, scale: float = 0.3) -> Array:
    """Juric & Tremaine (2008)."""
    return x / scale**2 * np.exp(-0.5 * (x / scale) ** 2)


def rayleigh_exponential(
    x: Array, fraction: float = 0.781, rate: float = 5.12, scale: float = 0.272
) -> Array:
    """Kipping (2013); `fraction` is the exponential's."""
    return fraction * rate * np.exp(-rate * x) + (1 - fraction) * rayleigh(x, scale)


def shen_turner(x: Array, a: float = 4.33) -> Array:
    """The form of Shen & Turner (2008), with the constant that Kipping (2013) fitted."""
    return (1 + x) ** -a - x / 2**a


def modified_jeffreys(x: Array, knee: float = 1.0) -> Array:
    """Gregory (2005): uniform well below the knee, and log-uniform well above it."""
    return 1 / (x + knee)


_MASSES = ("primary.mass", "mass")
SHAPES: dict[str, Shape] = {
    "uniform": Shape(index=lambda: 0.0, support=(-inf, inf)),
    "log_uniform": Shape(index=lambda: -1.0),
    "power_law": Shape(index=lambda index=-0.7: index),
    "uniform_volume": Shape(index=lambda: -4.0),
    "thermal": Shape(index=lambda: 1.0, support=(0, 1)),
    "cmf": Shape(index=lambda index=CMF_INDEX: index, only_for=("mass",)),
    "modified_jeffreys": Shape(modified_jeffreys),
    "sine": Shape(sine, support=(0, 180)),
    "cosine": Shape(cosine, support=(0, 180)),
    "imf": Shape(imf, only_for=_MASSES),
    "pdmf": Shape(pdmf, only_for=_MASSES),
    "beta": Shape(beta, support=(0, 1)),
    "rayleigh": Shape(rayleigh),
    "rayleigh_exponential": Shape(rayleigh_exponential),
    "shen_turner": Shape(shen_turner, support=(0, 1)),
}
