"""One latent Gaussian process: its parameters, their default priors, and who follows it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from exosoft_core.core.noise.processes.correlations import Correlation, correlation
from exosoft_core.core.noise.processes.kernels import DEFAULT_HARMONICS, KERNELS
from exosoft_core.core.priors.declaration import SIGMAS
from exosoft_core.core.priors.given import Given, Parameter
from exosoft_core.core.priors.layout import Layout
from exosoft_core.core.priors.parameters import KINDS
from exosoft_core.core.priors.scaled import add_within
from exosoft_core.errors import InputError

_DECAY_IN_PERIODS = 0.5, 20.0
"""With less, the period means nothing. With more, the process passes for a planet."""


_QUICKEST_DAYS = 0.01
"""A light curve resolves granulation, and an instrument's wobbles."""


class Series(NamedTuple):
    """The primary's RVs from one instrument, one of its indicators, or its light curve."""

    instrument: str
    indicator: str
    """Or "" for the others."""
    jitter: str
    scatter: float
    """Of the measured values, with their errors."""
    freedom: Parameter | None = None
    """The degrees of freedom, if its errors are Student-t."""
    is_flux: bool = False

    @property
    def freedom_name(self) -> str:
        return f"{self.instrument}.degrees_of_freedom" if self.freedom else ""


def _add_signed(
    layout: Layout, name: str, given: Parameter | None, scatter: float, positive: bool = False
) -> str:
    """By default a Gaussian about 0, as wide as the scatter of the series.

    Flat priors on several coefficients would together favour a process that is huge and slow.
    """
    given, widest = given or Parameter(), SIGMAS * scatter
    if given.prior not in (None, "uniform"):  # the other shapes hold only above 0
        return add_within(layout, name, given, widest * 1e-4, widest, floor=0)
    is_default = replace(given, start=None) == Parameter()
    measured = (0.0, scatter) if is_default else given.measured
    positive &= given.measured is None
    given = replace(given, prior="uniform", measured=measured)
    low, floor = (0.0, 0.0) if positive else (-widest, -inf)
    return add_within(layout, name, given, low, widest, floor)


class Latent:
    def __init__(self, name: str, given: Given, series: Sequence[Series]):
        self.name, self.given, self.kernel = name, given, given["kernel"]
        self.instruments = list(given.section("instruments"))
        if not self.instruments and all(one.is_flux or one.indicator for one in series):
            self.instruments = [one.instrument for one in series if one.is_flux]
        self.in_flux = any(one.is_flux and one.instrument in self.instruments for one in series)
        """Whether a light curve follows it. That takes its name, unless there are no RVs."""
        self.indicators = list(given.section("indicators"))
        self.harmonics = given.at("harmonics") or DEFAULT_HARMONICS
        self.shape = [f"{name}.{key}" for key in KERNELS[self.kernel]]
        """The names of the kernel's parameters."""

    def covers(self, series: Series) -> bool:
        if series.indicator:
            return series.indicator in self.indicators
        return series.instrument in self.instruments or not (self.instruments or series.is_flux)

    def correlation(self, values: Mapping[str, float]) -> Correlation:
        return correlation(self.kernel, [values[name] for name in self.shape], self.harmonics)

    def _likely_periods(self, layout: Layout) -> tuple[float, float]:
        if (period := layout.declared(self.shape[0])) is None:
            return layout.fixed[self.shape[0]], layout.fixed[self.shape[0]]
        if period.measured is None:
            return period.low, period.high
        centre, sigma = period.measured
        return max(period.low, centre - 2 * sigma), max(period.low, centre + 2 * sigma)

    def add_shape(self, layout: Layout) -> None:
        for name, key in zip(self.shape, KERNELS[self.kernel], strict=True):
            given = self.given.parameter(key)
            if key == "decay" and "period" in KERNELS[self.kernel]:
                shortest, longest = self._likely_periods(layout)
                low, high = _DECAY_IN_PERIODS[0] * shortest, _DECAY_IN_PERIODS[1] * longest
                add_within(layout, name, given, low, high, floor=0)
            elif self.in_flux and key in ("period", "decay"):
                kind = "process_period" if key == "period" else key
                add_within(
                    layout, name, given, _QUICKEST_DAYS, KINDS[kind].default_range[1], 0, kind
                )
            else:
                layout.add(name, "process_period" if key == "period" else key, given)

    def _of_velocities(self, layout: Layout, instrument: str, scatter: float) -> tuple[str, str]:
        own, names = self.given.section("instruments", instrument), []
        for key in ("amplitude", "derivative_amplitude"):
            has_own = own.parameter(key) is not None
            name = f"{self.name}.{instrument}.{key}" if has_own else f"{self.name}.{key}"
            given = (own if has_own else self.given).parameter(key)
            if self.indicators or (given and key != "amplitude"):
                names.append(_add_signed(layout, name, given, scatter))
            elif key == "amplitude":
                if given and min(given.range or [given.fixed or 0]) < 0:
                    raise InputError(f"noise.{name}: without indicators it cannot be negative.")
                names.append(add_within(layout, name, given, *KINDS[key].default_range, floor=0))
        return names[0], "".join(names[1:])

    def _of_fluxes(self, layout: Layout, instrument: str) -> tuple[str, str]:
        own = self.given.parameter("instruments", instrument, "flux_amplitude")
        name = f"{self.name}{f'.{instrument}' * bool(own)}.flux_amplitude"
        layout.add(name, "flux_amplitude", own or self.given.parameter("flux_amplitude"))
        return name, ""

    def _of_indicator(self, layout: Layout, indicator: str, scatter: float) -> tuple[str, str]:
        """The first indicator defines the process: its sign, and its phase."""
        own, prefix = self.given.section("indicators", indicator), f"{self.name}.{indicator}"
        is_first = indicator == self.indicators[0]
        name = _add_signed(
            layout, f"{prefix}.coefficient", own.parameter("coefficient"), scatter, is_first
        )
        if is_first and own.parameter("derivative_coefficient") is None:
            return name, ""
        slope = f"{prefix}.derivative_coefficient"
        return name, _add_signed(layout, slope, own.parameter("derivative_coefficient"), scatter)

    def add_couplings(self, layout: Layout, series: Sequence[Series]) -> list[tuple[str, str]]:
        """For each series, what multiplies the process and its derivative, or "" for nothing."""
        couplings = []
        for one in series:
            alike = (other for other in series if other.indicator == one.indicator)
            scatter = max(other.scatter for other in alike if other.is_flux == one.is_flux)
            if not self.covers(one):
                couplings.append(("", ""))
            elif one.is_flux:
                couplings.append(self._of_fluxes(layout, one.instrument))
            elif one.indicator:
                couplings.append(self._of_indicator(layout, one.indicator, scatter))
            else:
                couplings.append(self._of_velocities(layout, one.instrument, scatter))
        return couplings
