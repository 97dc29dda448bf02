"""What the model asks of each kind of measurement: the `TERM` in its folder's term.py."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.packed import Packed
from exosoft_core.core.model.observations import Observations
from exosoft_core.core.noise.errors import Errors
from exosoft_core.core.priors.layout import Layout
from exosoft_core.settings.schema import SystemSettings


@dataclass
class Sensitivity:
    """What the data can tell about the companions."""

    on_sky: set[str] = field(default_factory=set)
    """Orbits whose orientation matters."""
    in_depth: bool = False
    """Whether anything tells receding from approaching."""
    weighs: bool = False
    """Whether anything but the total mass is measured."""
    follows_primary: bool = False
    """Whether the primary's own motion about the barycentre is measured."""
    double_lined: set[str] = field(default_factory=set)
    """Companions whose own velocity is measured."""
    absolute_velocities: bool = False
    """Whether any velocity is measured from elsewhere than the primary."""
    image_epochs: dict[str, float] = field(default_factory=dict)
    """The mean MJD of each companion's positions."""
    parallax: tuple[float, float] | None = None
    """A measurement that came with the data."""
    measures_parallax: bool = False
    """Whether the fitted values themselves hold the parallax."""


class Probe(NamedTuple):
    """Rows in which, at a given period, eccentricity and phase, an orbit's signal is linear."""

    shows: str
    """`velocity`, in m/s, or `photocentre`, in mas."""
    body: str
    rows: NDArray[np.intp]
    directions: Array | None = None
    """For the photocentre, [row, 2]: what its offsets east and north are multiplied by."""


class Term(ABC):
    """The measurements of one kind: their parameters, their prediction and their linear terms."""

    kind: ClassVar[str]
    columns: ClassVar[tuple[str, ...]]
    """The columns of values, in the order in which the kernel predicts those of a row."""
    instrument_settings: ClassVar[tuple[str, ...]] = ()
    dates_the_orbit: ClassVar[bool] = True
    """Whether these epochs count towards the middle of the data."""

    def __init__(
        self, observations: Observations, settings: SystemSettings, companions: Sequence[str]
    ):
        self.indices = self._order(observations, np.flatnonzero(observations["kind"] == self.kind))
        """Where each row is among the observations."""
        self.rows = observations.select(self.indices)
        self.settings, self.companions = settings, list(companions)
        self.design: dict[str, Array] = {}
        """What each linear term is multiplied by in each value. Kinds share those of one name."""
        self.origins: dict[str, float] = {}
        """Rough values of linear terms that are so large as to swamp a chi-square."""
        self.jitters = np.full(len(self.rows), "")
        """The name of each row's jitter, which only a row of two values may lack."""
        values = np.column_stack([self.rows[name] for name in self.columns])
        errors = np.column_stack([self.rows[f"{name}_err"] for name in self.columns])
        self.value_rows, picked = np.nonzero(np.isfinite(values))
        self.value_columns = np.array(self.columns)[picked]
        self.measured = values[self.value_rows, picked]
        self.errors = errors[self.value_rows, picked]

    def _order(self, observations: Observations, indices: np.ndarray) -> np.ndarray:
        return indices

    def _setting(self, instrument: str, key: str) -> Any:
        return self.settings.of_instrument(instrument, key)

    def _add_flux_ratios(self, layout: Layout) -> None:
        """For a kind that follows the photocentre."""
        for name in self.companions:
            given = self.settings.companions[name].flux_ratio
            layout.add_optional(f"{name}.flux_ratio", "flux_ratio", given, 0.0)

    @property
    def instruments(self) -> list[str]:
        return np.unique(self.rows["instrument"]).tolist()

    @property
    def polar(self) -> NDArray[np.bool_]:
        """Whether each row's values are a length and an angle."""
        return np.zeros(len(self.rows), bool)

    def table(self, suffix: str = "") -> Array:
        """[row, value] as the kernel predicts them, and NaN where absent; `_err` for the errors."""
        return np.column_stack([self.rows[name + suffix] for name in self.columns])

    def stated_errors(self, number: int, first_value: int, first_entry: int) -> Errors:
        """For the term of this number, whose values and residuals begin at these indices."""
        values, rows = self.table(), np.arange(len(self.rows))
        present, width = np.isfinite(values), values.shape[1]
        entries = first_entry - 1 + present.cumsum().reshape(values.shape)
        return Errors(
            self.kind,
            self.rows["time"],
            self.rows["instrument"],
            values,
            np.where(present, self.table("_err"), np.nan),
            np.nan_to_num(self.rows["corr"]) * (present.sum(axis=1) == 2),
            self.polar,
            self.jitters,
            np.column_stack([np.full(len(rows), number), rows, first_value + width * rows]),
            np.where(present, entries, -1),
            self.rows["body"],
        )

    @abstractmethod
    def extend(self, sensitivity: Sensitivity) -> None:
        """Adds what these data can tell."""

    @abstractmethod
    def pack(self, layout: Layout, reference_mjd: float) -> Packed:
        """Adds its parameters to `layout`, sets `design` and `jitters`, and lays out its rows."""

    def probes(self) -> list[Probe]:
        """What a periodogram can search."""
        return []

    def positions(self, body: str) -> tuple[Array, Array, Array] | None:
        """A companion's own path: MJDs, [row, (east, north)] in mas, and one error for each row."""
        return None
