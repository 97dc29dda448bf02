"""Radial velocities of any body, with offsets, trends, activity and jitter."""

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.packed import Packed
from exosoft_core.core.model.observations import INDICATOR_PREFIX, Observations
from exosoft_core.core.model.term import Probe, Sensitivity, Term
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.priors.layout import Layout
from exosoft_core.errors import InputError
from exosoft_core.settings.priors import Parameter

_GROUPING = ("instrument", "body", "relative_to")
_KEYS, _MOST_REMEMBERED = 5, 20_000  # see prediction.h


class RadialVelocities(Term):
    kind = "rv"
    columns = ("rv",)
    instrument_settings = ("offset", "jitter", "activity")

    trend_mjd: float

    def _order(self, observations: Observations, indices: np.ndarray) -> np.ndarray:
        return indices[np.lexsort([observations[name][indices] for name in reversed(_GROUPING)])]

    def extend(self, sensitivity: Sensitivity) -> None:
        sensitivity.in_depth = sensitivity.weighs = True
        sensitivity.double_lined |= set(self.rows["body"].tolist()) - {"primary"}
        sensitivity.follows_primary |= "primary" in self.rows["body"]
        sensitivity.absolute_velocities = bool((self.rows["relative_to"] != "primary").any())

    def trend(self, mjd: Array) -> dict[str, Array]:
        """What the slope and the curvature, where the target has them, are multiplied by."""
        years = (mjd - self.trend_mjd) / DAYS_PER_YEAR
        powers = {"slope": years, "curvature": years**2 / 2}
        return {
            f"trend.{key}": powers[key] for key in powers if getattr(self.settings.trend, key, None)
        }

    def _activity_priors(self, instrument: str) -> dict[str, Parameter]:
        named = (self.settings.instruments.get(name) for name in ("default", instrument))
        return {key: value for part in named if part for key, value in part.activity.items()}

    def _add_linear_terms(self, layout: Layout) -> None:
        observed = ~np.isin(self.rows["relative_to"], ["barycentre", "primary"])

        def add(name: str, given: Parameter | None, multipliers: Array) -> None:
            layout.add_linear(name, name.rpartition(".")[2], given)
            self.design[name] = multipliers

        for instrument in self.instruments:
            own = self.rows["instrument"] == instrument
            if (own & observed).any():
                name = f"{instrument}.offset"
                add(name, self._setting(instrument, "offset"), 1.0 * (own & observed))
                self.origins[name] = float(self.measured[own & observed].mean())
            for indicator in self.rows.indicators:
                level = self.rows[INDICATOR_PREFIX + indicator]
                known = own & np.isfinite(level)
                if known.any():
                    centred = np.where(known, level - level[known].mean(), 0.0)
                    given = self._activity_priors(instrument).get(indicator)
                    add(f"{instrument}.{indicator}.activity", given, centred)
            for indicator in self._activity_priors(instrument).keys() - self.rows.indicators:
                raise InputError(
                    f"instruments: no RVs have the activity indicator `{indicator}`. "
                    "Name its column under `activity` in the data entry."
                )
        for name, multipliers in self.trend(self.rows["time"]).items():
            add(name, getattr(self.settings.trend, name.partition(".")[2]), multipliers * observed)
        for name, multipliers in self.design.items():
            if layout.integrated.get(name, ()) is None and np.count_nonzero(multipliers) == 1:
                layout.warnings.append(
                    f"{name} is fitted to a single RV, which therefore says nothing of the orbit. "
                    "Fix the offset, or share an instrument, or set `relative_to`."
                )

    def _add_jitter(self, layout: Layout, instrument: str) -> None:
        """A default jitter needs a scatter to measure. Without one it only discards the RVs."""
        name, given = f"{instrument}.jitter", self._setting(instrument, "jitter")
        bodies = self.rows["body"][self.rows["instrument"] == instrument]
        # A lone RV with a free offset says nothing, whatever its jitter.
        absorbed = len(bodies) == 1 and layout.integrated.get(f"{instrument}.offset", ()) is None
        if given is None and len(bodies) < (2 if "primary" in bodies else 3) and not absorbed:
            given = Parameter(fixed=0.0)
            layout.warnings.append(
                f"{name} is held at 0: `{instrument}` has too few RVs to measure it, so their "
                f"stated errors are trusted. To allow for more, set `instruments.{name}`."
            )
        layout.add(name, "jitter", given)

    def pack(self, layout: Layout, reference_mjd: float) -> Packed:
        trend = self.settings.trend
        self.trend_mjd = reference_mjd if trend is None or trend.epoch is None else trend.epoch
        self._add_linear_terms(layout)
        for instrument in self.instruments:
            self._add_jitter(layout, instrument)
        self.jitters = np.char.add(self.rows["instrument"], ".jitter")
        index = {name: number for number, name in enumerate(["primary", *self.companions], -1)}
        own = [index[body] for body in self.rows["body"].tolist()]
        curves, which = np.unique(
            np.column_stack([own, self.rows["relative_to"] == "primary"]),
            axis=0,
            return_inverse=True,
        )
        count, n_rows = len(self.companions), len(self.rows)
        remembers = count > 0 and max(own) < 0 and n_rows <= _MOST_REMEMBERED
        integers = np.concatenate([[len(curves), remembers], curves.ravel(), which.ravel()])
        n_scratch = len(curves) * (1 + count) + remembers * (1 + _KEYS * count + n_rows)
        return Packed(self.kind, integers, self.rows["time"] - reference_mjd, n_scratch)

    def probes(self) -> list[Probe]:
        bodies = self.rows["body"]
        return [
            Probe("velocity", body, np.flatnonzero(bodies == body))
            for body in np.unique(bodies).tolist()
        ]


TERM = RadialVelocities
