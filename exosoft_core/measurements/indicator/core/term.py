"""Indicators, each with a level and a jitter for each instrument."""

from collections.abc import Iterator

import numpy as np

from exosoft_core.arrays import Array, distinct
from exosoft_core.core.kernel.packed import Packed
from exosoft_core.core.model.observations import Rows
from exosoft_core.core.model.term import Sensitivity, Term, TimeSeries
from exosoft_core.core.motion.schedule import Schedule
from exosoft_core.core.priors.layout import Layout
from exosoft_core.core.priors.scaled import add_within, scatter_of
from exosoft_core.errors import InputError, suggestion


class Indicators(Term):
    kind = "indicator"
    columns = ("value",)
    instrument_settings = ("indicators",)
    dates_the_orbit = False

    def extend(self, sensitivity: Sensitivity) -> None:
        """They say nothing of the companions."""

    def _check_names(self, layout: Layout) -> None:
        for instrument in self.given.section("instruments"):
            own = (self.rows["instrument"] == instrument) | (instrument == "default")
            known = set(distinct(self.rows["indicator"][own]))
            named = self.given.section("instruments", instrument, "indicators")
            for name in named.keys() - known if known else ():
                raise InputError(
                    f"instruments.{instrument}.indicators: there are no data of `{name}`."
                    + suggestion(name, known, cutoff=0.0)
                )
        processes = self.given.section("noise")
        followed = {name for one in processes for name in processes.section(one, "indicators")}
        for name in sorted(set(distinct(self.rows["indicator"])) - followed):
            layout.warnings.append(
                f"the indicator `{name}` follows no process, so it is only compared with the RVs' "
                "residuals. To fit it with them, list it in the `indicators` of one under `noise`."
            )

    def pack(self, layout: Layout, schedule: Schedule) -> Packed:
        self._check_names(layout)
        instruments, indicators = self.rows["instrument"], self.rows["indicator"]
        prefixes = np.char.add(np.char.add(instruments, "."), indicators)
        for first in np.unique(prefixes, return_index=True)[1]:
            prefix, own = str(prefixes[first]), prefixes == prefixes[first]
            level, jitter = (
                self.given.of_instrument(instruments[first], "indicators", indicators[first], key)
                for key in ("level", "scatter")
            )
            layout.add_linear(f"{prefix}.level", "level", level)
            self.design[f"{prefix}.level"] = 1.0 * own
            self.origins[f"{prefix}.level"] = float(self.measured[own].mean())
            scatter = scatter_of(self.measured[own], self.errors[own])
            add_within(layout, f"{prefix}.scatter", jitter, scatter / 1000, 10 * scatter, floor=0)
        self.jitters = np.char.add(prefixes, ".scatter")
        return Packed(self.kind, [], [])

    def series(self) -> list[TimeSeries]:
        instruments, indicators = self.rows["instrument"], self.rows["indicator"]
        found = [
            TimeSeries(one, name, np.flatnonzero((instruments == one) & (indicators == name)))
            for one in distinct(instruments)
            for name in distinct(indicators[instruments == one])
        ]
        return sorted(found, key=lambda one: one.rows[0])

    def indicator_levels(self) -> Iterator[tuple[str, Rows, Array]]:
        for name in sorted(distinct(self.rows["indicator"])):
            own = self.rows.select(self.rows["indicator"] == name)
            yield name, own, own["value"]


TERM = Indicators
