"""The measurements of one target, in MJD, m/s, mas and degrees. Needs NumPy alone."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exosoft_core.core.priors.parameters import MEASUREMENTS

LABELS = {name: usual for kind in MEASUREMENTS.values() for name, usual in kind.labels.items()}
TEXT_COLUMNS = ("kind", "instrument", "body", *LABELS)
UNITS = {"time": "d"} | {
    name: unit for kind in MEASUREMENTS.values() for name, unit in kind.columns.items()
}
INDICATOR_PREFIX = "activity_"
PLACEHOLDERS = (-1.0, -99.0, -999.0, -9999.0, -99999.0)
"""What archives write where an activity indicator was not measured."""


@dataclass(frozen=True)
class Observations:
    """Columns of equal length. A cell that does not apply is NaN, or "" in a text column.

    Each kind's `declaration` says which columns its rows have.
    """

    columns: dict[str, NDArray[Any]]
    warnings: tuple[str, ...] = field(default=())

    def __len__(self) -> int:
        return len(self.columns["kind"])

    def __getitem__(self, name: str) -> NDArray[Any]:
        """A column; an empty one if it is known but no row has it."""
        if name in self.columns:
            return self.columns[name]
        if name in TEXT_COLUMNS:
            return np.full(len(self), "")
        if name in UNITS or name.startswith(INDICATOR_PREFIX):
            return np.full(len(self), np.nan)
        raise KeyError(name)

    @property
    def indicators(self) -> list[str]:
        """The names of the activity indicators."""
        prefix = INDICATOR_PREFIX
        return [name.removeprefix(prefix) for name in self.columns if name.startswith(prefix)]

    def select(self, rows: NDArray[Any]) -> "Observations":
        """The rows picked by a mask or by indices."""
        return Observations({name: self.columns[name][rows] for name in self.columns})

    def of_kind(self, kind: str) -> "Observations":
        return self.select(self["kind"] == kind)

    @classmethod
    def from_columns(cls, **columns: Any) -> "Observations":
        """Rows from arrays, and from single values that hold for every row."""
        arrays = [
            np.atleast_1d(np.asarray(values, dtype=str if name in TEXT_COLUMNS else float))
            for name, values in columns.items()
        ]
        filled = (array.copy() for array in np.broadcast_arrays(*arrays))
        return cls(dict(zip(columns, filled, strict=True)))

    @classmethod
    def join(cls, parts: "list[Observations]") -> "Observations":
        """All the rows and warnings of `parts`, in order."""
        names = dict.fromkeys(name for part in parts for name in part.columns)
        columns = {name: np.concatenate([part[name] for part in parts]) for name in names}
        return cls(columns, tuple(warning for part in parts for warning in part.warnings))
