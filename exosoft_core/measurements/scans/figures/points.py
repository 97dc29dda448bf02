"""One mission's scans beside the representative orbit. Offsets are north + i east, in mas."""

from dataclasses import dataclass

from exosoft_core.arrays import Array
from exosoft_core.core.motion.schedule import PHOTOCENTRE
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
    looks: dict[str, style.Look]

    @property
    def mission(self) -> str:
        return MISSIONS[self.term.kind]


def missions(fit: PlottedFit) -> list[Scans]:
    """In order of time."""
    found, parts, taken = fit.residuals, [], 0
    for term in scans_of(fit.system.terms):
        own, mjd = fit.system.values.of(term), term.rows["time"]
        directions = term.directions[:, 1] + 1j * term.directions[:, 0]
        orbits = fit.paths(PHOTOCENTRE, rows=ONLY_BEST).offsets_mas(mjd)[0]
        residual, model = found.residual[own], (orbits * directions.conj()).real
        points = marks.Points(
            mjd, model + residual, found.error[own], residual, term.rows["instrument"]
        )
        looks = {name: style.look(n) for n, name in enumerate(term.instruments, taken)}
        taken += len(looks)
        parts.append(Scans(term, points, directions, looks))
    return parts[::-1]


def keys_of(parts: list[Scans]) -> list[Key]:
    looks = {name: look for one in parts for name, look in one.looks.items()}
    return [marks.line_key(name, **marks.marker_style(look)) for name, look in looks.items()]
