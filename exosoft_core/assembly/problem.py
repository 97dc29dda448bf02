"""All that fixes a posterior, in a form that later stages open with no data file or user code."""

import json
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from exosoft_core.assembly.added import added_companion, letters
from exosoft_core.core.model.observations import TEXT_COLUMNS, Observations
from exosoft_core.core.model.posterior import Posterior
from exosoft_core.core.model.system import System
from exosoft_core.core.priors.tabulation import Table
from exosoft_core.errors import InputError
from exosoft_core.settings.schema import SystemSettings

FORMAT_VERSION = 2
SEARCH = "[search]"
"""Stands for any added companion, among the names of `user_tables`."""


def check_version(found: object, newest: int, source: object) -> None:
    """Refuses a stored file that this release cannot read."""
    if found not in range(1, newest + 1):
        raise InputError(
            f"{source}: format version {found} is not one that this exosoft-core reads. "
            "Upgrade exosoft-core, or delete the file and run the workflow again."
        )


def _upgrade(stored: dict[str, Any]) -> None:
    """Version 1 neither searched nor widened, and fitted a default jitter however few the RVs."""
    stored.update(added=[], widened={})
    default = stored["settings"]["instruments"].setdefault("default", {})
    default["jitter"] = default.get("jitter") or {}


@dataclass(frozen=True)
class Problem:
    settings: SystemSettings
    observations: Observations
    user_tables: dict[str, Table] = field(default_factory=dict)
    """By parameter, the shapes that came from priors.py."""
    truth: dict[str, float] = field(default_factory=dict)
    """For simulated data, the true quantities by name."""
    warnings: tuple[str, ...] = ()
    data_hashes: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each data file."""
    data_entries: dict[str, Any] = field(default_factory=dict)
    """The target's `data` section, which says how those files were read."""
    added: tuple[str, ...] = ()
    """The companions that a search has added."""
    widened: dict[str, tuple[float, float]] = field(default_factory=dict)
    """By parameter, the ranges that stand in for default ones which the data pulled past."""

    @cached_property
    def system(self) -> System:
        return System(self.settings, self.observations, added=self.added, widened=self.widened)

    def with_added(self, count: int) -> "Problem":
        """The fit of a search that adds this many companions to those that the target names."""
        names, companion = letters(self.system, count), added_companion(self.system)
        companions = self.settings.companions | dict.fromkeys(names, companion)
        tables = {
            name + key.removeprefix(SEARCH): table
            for key, table in self.user_tables.items()
            if key.startswith(f"{SEARCH}.")
            for name in names
        }
        return replace(
            self,
            settings=self.settings.model_copy(update={"companions": companions}),
            user_tables=self.user_tables | tables,
            added=(*self.added, *names),
        )

    @cached_property
    def posterior(self) -> Posterior:
        return Posterior(self.system, self.user_tables)

    def posterior_for(self, prior_only: bool) -> Posterior:
        """The posterior, or the same with the likelihood switched off."""
        return self._prior_only if prior_only else self.posterior

    @cached_property
    def _prior_only(self) -> Posterior:
        return Posterior(self.system, self.user_tables, prior_only=True)

    def to_json(self) -> str:
        def cells(column: np.ndarray) -> list[Any]:
            return [None if cell != cell else cell for cell in column.tolist()]

        return json.dumps(
            {
                "format_version": FORMAT_VERSION,
                "settings": self.settings.model_dump(mode="json"),
                "observations": {
                    name: cells(one) for name, one in self.observations.columns.items()
                },
                "user_tables": {
                    name: [table.low, table.high, table.nodes.tolist()]
                    for name, table in self.user_tables.items()
                },
                "truth": self.truth,
                "warnings": self.warnings,
                "data_hashes": self.data_hashes,
                "data_entries": self.data_entries,
                "added": self.added,
                "widened": self.widened,
            }
        )

    @classmethod
    def from_json(cls, text: str, source: object) -> "Problem":
        stored = json.loads(text)
        check_version(stored.get("format_version"), FORMAT_VERSION, source)
        if stored["format_version"] == 1:
            _upgrade(stored)
        columns = {
            name: np.array(cells, dtype=str if name in TEXT_COLUMNS else float)
            for name, cells in stored["observations"].items()
        }
        return cls(
            SystemSettings.model_validate(stored["settings"]),
            Observations(columns),
            {
                name: Table(low, high, np.array(nodes))
                for name, (low, high, nodes) in stored["user_tables"].items()
            },
            stored["truth"],
            tuple(stored["warnings"]),
            stored["data_hashes"],
            stored["data_entries"],
            tuple(stored["added"]),
            {name: (low, high) for name, (low, high) in stored["widened"].items()},
        )

    @classmethod
    def read(cls, path: Path) -> "Problem":
        return cls.from_json(path.read_text(encoding="utf-8"), path)
