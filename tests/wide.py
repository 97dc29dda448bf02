"""Observations as the one table of all kinds that observations.ecsv shows."""

import numpy as np

from exosoft_core.core.model.observations import Observations


class Wide(Observations):
    def __getitem__(self, name):
        if len(self.blocks) == 1:  # the column itself, which a test may edit
            return next(iter(self.blocks.values()))[name]
        return self.cells(name, np.arange(len(self)))

    @property
    def columns(self):
        names = (name for rows in self.blocks.values() for name in rows.columns)
        return {name: self[name] for name in ("kind", *names)}

    @property
    def indicators(self):
        return self.of_kind("rv").indicators

    def select(self, rows):
        return wide(super().select(np.arange(len(self))[rows]))


def wide(observations):
    return Wide(observations.blocks, observations.warnings)
