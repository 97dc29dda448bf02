"""The rows that are left out, each counted under the first reason that it meets."""

import numpy as np

from exosoft_core.core.model.omitted_rows import left_out
from exosoft_core.reading.readers import Mask
from exosoft_core.tables.findings import Findings


class Omissions:
    def __init__(self, count: int) -> None:
        self.kept = np.ones(count, bool)
        self._counts: dict[str, int] = {}

    def leave_out(self, where: Mask, reason: str) -> None:
        """The reason follows a number, as in "12 with no flux"."""
        if count := int((where & self.kept).sum()):
            self._counts[reason] = self._counts.get(reason, 0) + count
            self.kept &= ~where

    def _reasons(self) -> str:
        return "; ".join(f"{count:,} {reason}" for reason, count in self._counts.items())

    def refuse_if_all(self, findings: Findings) -> None:
        if not self.kept.any():
            findings.refuse(f"no row is left to fit: {self._reasons()}.")
        findings.raise_problems()

    def report(self, findings: Findings) -> None:
        if count := sum(self._counts.values()):
            findings.warn(left_out(count, len(self.kept), self._reasons()))
