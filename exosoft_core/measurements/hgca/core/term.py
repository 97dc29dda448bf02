"""Proper motions from the Hipparcos-Gaia Catalog of Accelerations (Brandt 2021)."""

from collections.abc import Mapping, Sequence

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.packed import Packed
from exosoft_core.core.model.observations import Observations
from exosoft_core.core.model.term import Sensitivity, Term
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.priors.layout import Layout
from exosoft_core.errors import InputError
from exosoft_core.measurements.hgca.core.declaration import MOTIONS
from exosoft_core.measurements.hgca.core.scans import mission_scans, solution_weights
from exosoft_core.measurements.scans.core.geometry import scan_directions
from exosoft_core.settings.schema import SystemSettings

SPANS_YR = {"hipparcos": 3.36, "gaia": 2.76}
SAFE_PERIOD_IN_SPANS = 2


class ProperMotions(Term):
    kind = "hgca"
    columns = ("pmra", "pmdec")
    dates_the_orbit = False

    def __init__(
        self, observations: Observations, settings: SystemSettings, companions: Sequence[str]
    ):
        super().__init__(observations, settings, companions)
        self.release = "DR2" if self.spans_yr[1] < 2 else "DR3"
        self.scans = mission_scans(observations, self.release)
        """Of Hipparcos and of Gaia. A mission that has none is taken to have looked steadily."""

    def _order(self, observations: Observations, indices: np.ndarray) -> np.ndarray:
        names = observations["instrument"][indices].tolist()
        if sorted(names) != sorted(MOTIONS):
            raise InputError("data: a star has one row in the catalogue; keep one `hgca` entry.")
        return indices[[names.index(name) for name in MOTIONS]]

    def extend(self, sensitivity: Sensitivity) -> None:
        sensitivity.on_sky.update(self.companions)
        sensitivity.weighs = sensitivity.follows_primary = True
        parallax, error = self.rows["parallax"][2], self.rows["parallax_err"][2]
        if parallax > 0 and error > 0:
            sensitivity.parallax = float(parallax), float(error)

    def pack(self, layout: Layout, reference_mjd: float) -> Packed:
        for axis, column in enumerate(self.columns):
            name = f"barycentre.{column}"
            layout.add_linear(name, column, None)
            self.design[name] = np.tile(np.eye(2)[axis], 3)
            self.origins[name] = float(self.rows[column][1])
        self._add_flux_ratios(layout)
        epochs = np.column_stack([self.rows["time"], self.rows["time_dec"]])[::2]
        numbers = [np.column_stack([self.spans_yr * DAYS_PER_YEAR, epochs - reference_mjd])]
        for scans, own_epochs in zip(self.scans, epochs, strict=True):
            days, directions = scans["time"] - reference_mjd, scan_directions(scans["scan_angle"])
            numbers.append(np.column_stack([days, directions, solution_weights(scans, own_epochs)]))
        counts = [len(scans) for scans in self.scans]
        return Packed(
            self.kind, counts, np.concatenate(numbers, axis=None), 6 + len(self.companions)
        )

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
