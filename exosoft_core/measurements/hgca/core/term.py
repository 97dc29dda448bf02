"""Proper motions from the Hipparcos-Gaia Catalog of Accelerations (Brandt 2021)."""

from collections.abc import Mapping, Sequence

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.packed import Packed
from exosoft_core.core.model.observations import Observations, Rows
from exosoft_core.core.model.term import Sensitivity, Term
from exosoft_core.core.motion.schedule import PHOTOCENTRE, Reads, Schedule
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.priors.given import Given
from exosoft_core.core.priors.layout import Layout
from exosoft_core.errors import InputError
from exosoft_core.measurements.hgca.core.declaration import MOTIONS
from exosoft_core.measurements.hgca.core.scans import mission_scans, solution_weights
from exosoft_core.measurements.scans.core.geometry import scan_directions

SPANS_YR = {"hipparcos": 3.36, "gaia": 2.76}
SAFE_PERIOD_IN_SPANS = 2


class ProperMotions(Term):
    kind = "hgca"
    columns = ("pmra", "pmdec")
    dates_the_orbit = False
    may_have_outliers = False  # three rows are too few to tell an outlier from an orbit
    as_one_instrument = "Hipparcos-Gaia"

    def __init__(self, observations: Observations, given: Given, companions: Sequence[str]):
        super().__init__(observations, given, companions)
        self.release = "DR2" if self.spans_yr[1] < 2 else "DR3"
        self.scans = mission_scans(observations, self.release)
        """Of Hipparcos and of Gaia. A mission that has none is taken to have looked steadily."""

    def _in_order(self, rows: Rows) -> Rows:
        names = rows["instrument"].tolist()
        if sorted(names) != sorted(MOTIONS):
            raise InputError("data: a star has one row in the catalogue; keep one `hgca` entry.")
        return rows.select(np.array([names.index(name) for name in MOTIONS]))

    def extend(self, sensitivity: Sensitivity) -> None:
        sensitivity.on_sky.update(self.companions)
        sensitivity.weighs = sensitivity.follows_primary = True
        parallax, error = self.rows["parallax"][2], self.rows["parallax_err"][2]
        if parallax > 0 and error > 0:
            sensitivity.parallax = float(parallax), float(error)

    def pack(self, layout: Layout, schedule: Schedule) -> Packed:
        for axis, column in enumerate(self.columns):
            name = f"barycentre.{column}"
            layout.add_linear(name, column, None)
            self.design[name] = np.tile(np.eye(2)[axis], 3)
            self.origins[name] = float(self.rows[column][1])
        self._add_flux_ratios(layout)
        epochs = np.column_stack([self.rows["time"], self.rows["time_dec"]])[::2]
        integers, numbers = [], [DAYS_PER_YEAR / (epochs[1] - epochs[0]), [DAYS_PER_YEAR]]
        for scans, middles, span_yr in zip(self.scans, epochs, self.spans_yr, strict=True):
            if len(scans):
                first = schedule.register(Reads.POSITION, PHOTOCENTRE, scans["time"])[0]
            else:
                span_days = span_yr * DAYS_PER_YEAR
                first = schedule.register(Reads.LINE, PHOTOCENTRE, middles, span_days=span_days)[0]
            integers += [len(scans), first]
            directions = scan_directions(scans["scan_angle"])
            numbers.append(np.column_stack([directions, solution_weights(scans, middles)]))
        return Packed(self.kind, integers, np.concatenate(numbers, axis=None), n_scratch=6)

    @property
    def spans_yr(self) -> Array:
        """Of Hipparcos and of Gaia, whose span depends on the catalogue's edition."""
        stated = self.rows["span"][::2] / DAYS_PER_YEAR
        return np.where(np.isnan(stated), list(SPANS_YR.values()), stated)


def proper_motions(terms: Mapping[str, Term]) -> ProperMotions:
    term = terms["hgca"]
    assert isinstance(term, ProperMotions)
    return term


TERM = ProperMotions
