"""What a RadVel setup says of each of its parameters, in the words of a target."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import exp, hypot, inf, isfinite
from typing import Any

from exosoft_core.measurements.other_tools.setups.imported import Written

_SHAPES: dict[float, Any] = {0: "uniform", -1: "log_uniform"}
_NARROW = 0.1
"""In the logarithm. A lognormal that is narrower is as good as a Gaussian."""


def tidy(value: float) -> float:
    return float(f"{value:.15g}")


@dataclass(frozen=True)
class Known:
    """Of one parameter. With no other word, RadVel's prior is flat and unbounded."""

    value: float
    varies: bool = True
    low: float = -inf
    high: float = inf
    gaussian: tuple[float, float] | None = None
    power: float = 0.0
    """Of its density."""
    knee: float = 0.0

    def within(self, low: float, high: float) -> "Known":
        return replace(self, low=max(self.low, low), high=min(self.high, high))

    def measured(self, mean: float, sigma: float) -> "Known":
        if self.gaussian:
            other, width = self.gaussian
            mean = (mean * width**2 + other * sigma**2) / (width**2 + sigma**2)
            sigma *= width / hypot(width, sigma)
        return replace(self, gaussian=(mean, sigma))

    def scaled(self, factor: float, shift: float = 0.0) -> "Known":
        """By a factor above 0."""
        value, low, high = (factor * one + shift for one in (self.value, self.low, self.high))
        gaussian = self.gaussian and (factor * self.gaussian[0] + shift, factor * self.gaussian[1])
        return Known(value, self.varies, low, high, gaussian, self.power, factor * self.knee)

    @property
    def says_nothing(self) -> bool:
        return self == Known(self.value)

    def written(
        self, unit: Callable[[float], Any] = tidy, spread: Callable[[float], Any] | None = None
    ) -> Any:
        """`unit` writes a value, and `spread` an error if that is written otherwise."""
        if not self.varies:
            return unit(self.value)
        shape = _SHAPES.get(self.power, {"power_law": {"index": self.power}})
        written: Written = {
            "prior": {"modified_jeffreys": {"knee": tidy(self.knee)}} if self.knee else shape
        }
        if self.gaussian:
            written["measured"] = [unit(self.gaussian[0]), (spread or unit)(self.gaussian[1])]
        if isfinite(self.low) or isfinite(self.high):
            written["range"] = [
                unit(one) if isfinite(one) else one for one in (self.low, self.high)
            ]
        return written


class Parameters:
    """Those of a setup, with its priors applied. `left` grows with what cannot be carried over."""

    def __init__(self, setup: Written, left: list[str]):
        self.left = left
        self._known = {name: Known(*one) for name, one in setup["parameters"].items()}
        self._taken = set[str]()
        self.eccentricities: dict[int, float] = {}
        """By planet, the highest allowed."""
        self.eclipses: dict[int, tuple[float, float]] = {}
        for prior in setup["priors"]:
            self._apply(prior)

    def __contains__(self, name: str) -> bool:
        return name in self._known

    def take(self, name: str) -> Known:
        self._taken.add(name)
        return self._known.get(name, Known(0.0, varies=False))

    def take_or_log(self, name: str) -> Known:
        """From itself, or from its logarithm if that is what RadVel fits."""
        if f"log{name}" not in self:
            return self.take(name)
        log = self.take(f"log{name}")
        known = Known(exp(log.value), log.varies, exp(log.low), exp(min(log.high, 700)), power=-1)
        known = known if isfinite(log.high) else replace(known, high=inf)
        if log.power or log.knee or (log.gaussian and log.gaussian[1] > _NARROW):
            self.left.append(
                f"the prior of log{name}: there is no such shape, so it is log-uniform."
            )
        elif log.gaussian:
            return replace(known, power=0).measured(
                exp(log.gaussian[0]), exp(log.gaussian[0]) * log.gaussian[1]
            )
        return known

    @property
    def untaken(self) -> list[str]:
        return [name for name, one in self._known.items() if one.varies and name not in self._taken]

    def _apply(self, prior: Written) -> None:
        kind, name = prior["kind"], prior.get("param", "")
        known = self._known.get(name)
        if kind == "EccentricityPrior":
            for planet, limit in zip(prior["planet_list"], prior["upperlims"], strict=True):
                self.eccentricities[planet] = min(limit, self.eccentricities.get(planet, 1))
        elif kind == "PositiveKPrior":
            for name in {f"k{planet + 1}" for planet in range(prior["num_planets"])} & {
                *self._known
            }:
                self._known[name] = self._known[name].within(0, inf)
        elif kind == "SecondaryEclipsePrior":
            self.eclipses[prior["planet_num"]] = prior["ts"], prior["ts_err"]
        elif known and kind == "Gaussian":
            self._known[name] = known.measured(prior["mu"], prior["sigma"])
        elif known and kind == "HardBounds":
            self._known[name] = known.within(prior["minval"], prior["maxval"])
        elif known and kind in ("Jeffreys", "ModifiedJeffreys"):
            known, knee = known.within(prior["minval"], prior["maxval"]), -prior.get("kneeval", 0)
            if knee < 0 or known.knee or (knee and known.power):
                self.left.append(
                    f"the knee of {name}'s prior: only one, at or below 0, has a shape here."
                )
                knee = 0
            self._known[name] = (
                replace(known, knee=knee) if knee else replace(known, power=known.power - 1)
            )
        else:
            names = ", ".join(prior.get("param_list") or [name])
            self.left.append(
                f"{kind} of {names}: this prior is left out. One of a single parameter can be "
                "written as a shape in priors.py."
            )
