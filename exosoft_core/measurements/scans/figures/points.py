"""One mission's scans beside the representative orbit. Offsets are north + i east, in mas."""

from dataclasses import dataclass

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.photocentre import photocentre
from exosoft_core.figures.drawing import marks, style
from exosoft_core.figures.drawing.fit import ONLY_BEST, PlottedFit
from exosoft_core.figures.drawing.plot import Key
from exosoft_core.measurements.scans.core.along_scan import AlongScan, scans_of
from exosoft_core.measurements.scans.core.declaration import MISSIONS


@dataclass(frozen=True)
class Scans:
    term: AlongScan
    points: marks.Points
    """Their values are the abscissae less the barycentre's motion and the parallax."""
    directions: Array
    orbits: Array
    """[orbit, scan]: the photocentre's offset."""
    looks: dict[str, style.Look]

    @property
    def mission(self) -> str:
        return MISSIONS[self.term.kind]


def missions(fit: PlottedFit) -> list[Scans]:
    """In order of time."""
    found, parts, taken = fit.residuals, [], 0
    for term in scans_of(fit.system.terms):
        own, mjd = np.isin(found.row, term.indices), term.rows["time"]
        directions = term.directions[:, 1] + 1j * term.directions[:, 0]
        orbits = photocentre(fit.stored.posterior, fit.points[ONLY_BEST], mjd)[0]
        residual, model = found.residual[own], (orbits.sum(axis=0) * directions.conj()).real
        points = marks.Points(
            mjd, model + residual, found.error[own], residual, term.rows["instrument"]
        )
        looks = {name: style.look(n) for n, name in enumerate(term.instruments, taken)}
        taken += len(looks)
        parts.append(Scans(term, points, directions, orbits, looks))
    return parts[::-1]


def keys_of(parts: list[Scans]) -> list[Key]:
    looks = {name: look for one in parts for name, look in one.looks.items()}
    return [marks.line_key(name, **marks.marker_style(look)) for name, look in looks.items()]
