"""The chosen rows of a column, as numbers."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from exosoft_core.observations.cells import evident_marks, parse_number
from exosoft_core.observations.findings import Findings
from exosoft_core.observations.raw import Column

Floats = NDArray[np.float64]


class NumberReader:
    """Reads columns with one decimal mark: the entry's, or the one that the cells show."""

    def __init__(
        self, rows: list[int], columns: Iterable[Column], mark: str | None, findings: Findings
    ) -> None:
        self.rows, self.findings = np.array(rows, dtype=int), findings
        self.mark = mark or self._evident_mark([cell for c in columns for cell in self.cells(c)])

    @staticmethod
    def _evident_mark(cells: list[str]) -> str | None:
        if not any("," in cell for cell in cells):
            return "point"
        marks = evident_marks(cells)
        # Among numbers with points, 1,234 may as well be a slip of one used to commas.
        grouped = any("," in cell and ("." in cell or cell.count(",") > 1) for cell in cells)
        return (
            "comma" if marks == {"comma"} else "point" if marks == {"point"} and grouped else None
        )

    def cells(self, column: Column) -> list[str]:
        return [column.cells[row] for row in self.rows.tolist()]

    def read(self, column: Column, role: str) -> Floats:
        """NaN for an empty cell. A bad cell is refused, and comes back as infinity."""
        values = np.empty(len(self.rows))
        for index, cell in enumerate(self.cells(column)):
            try:
                values[index] = parse_number(cell, self.mark)
            except ValueError as error:
                values[index] = np.inf
                self.findings.refuse(f"{role}: {error}.", self.rows[index])
        return values

    def refuse(self, where: NDArray[np.bool_], text: str) -> None:
        for row in self.rows[where]:
            self.findings.refuse(text, row)

    def warn(self, where: NDArray[np.bool_], text: str) -> None:
        self.findings.warn(text, self.rows[where].tolist())
