"""Indicators, each with a level and a jitter for each instrument."""

from dataclasses import replace

import numpy as np

from exosoft_core.core.kernel.packed import Packed
from exosoft_core.core.model.term import Sensitivity, Term
from exosoft_core.core.noise.errors import Errors
from exosoft_core.core.priors.layout import Layout
from exosoft_core.core.priors.scaled import add_within, scatter_of
from exosoft_core.errors import InputError
from exosoft_core.settings.priors import Parameter
from exosoft_core.settings.text import suggestion


class Indicators(Term):
    kind = "indicator"
    columns = ("value",)
    instrument_settings = ("indicators",)
    dates_the_orbit = False

    def extend(self, sensitivity: Sensitivity) -> None:
        """They say nothing of the companions."""

    def _given(self, instrument: str, indicator: str, key: str) -> Parameter | None:
        named = (self.settings.instruments.get(name) for name in (instrument, "default"))
        found = (getattr(one.indicators.get(indicator), key, None) for one in named if one)
        return next((one for one in found if one is not None), None)

    def _check_names(self, layout: Layout) -> None:
        for instrument, given in self.settings.instruments.items():
            own = (self.rows["instrument"] == instrument) | (instrument == "default")
            known = set(self.rows["indicator"][own].tolist())
            for name in given.indicators.keys() - known if known else ():
                raise InputError(
                    f"instruments.{instrument}.indicators: there are no data of `{name}`."
                    + suggestion(name, known, cutoff=0.0)
                )
        followed = {name for one in self.settings.noise.values() for name in one.indicators}
        for name in sorted(set(self.rows["indicator"].tolist()) - followed):
            layout.warnings.append(
                f"the indicator `{name}` follows no process, so it is only compared with the RVs' "
                "residuals. To fit it with them, list it in the `indicators` of one under `noise`."
            )

    def pack(self, layout: Layout, reference_mjd: float) -> Packed:
        self._check_names(layout)
        instruments, indicators = self.rows["instrument"], self.rows["indicator"]
        prefixes = np.char.add(np.char.add(instruments, "."), indicators)
        for first in np.unique(prefixes, return_index=True)[1]:
            prefix, own = str(prefixes[first]), prefixes == prefixes[first]
            level, jitter = (
                self._given(instruments[first], indicators[first], key)
                for key in ("level", "scatter")
            )
            layout.add_linear(f"{prefix}.level", "level", level)
            self.design[f"{prefix}.level"] = 1.0 * own
            self.origins[f"{prefix}.level"] = float(self.measured[own].mean())
            scatter = scatter_of(self.measured[own], self.errors[own])
            add_within(layout, f"{prefix}.scatter", jitter, scatter / 1000, 10 * scatter, floor=0)
        self.jitters = np.char.add(prefixes, ".scatter")
        return Packed(self.kind, [], [])

    def stated_errors(self, number: int, first_value: int, first_entry: int) -> Errors:
        errors = super().stated_errors(number, first_value, first_entry)
        return replace(errors, subjects=self.rows["indicator"])


TERM = Indicators
