"""The figures of radial velocities."""

from exosoft_core.figures.gallery import Figures, Subject
from exosoft_core.measurements.rv.figures.curve import rv
from exosoft_core.measurements.rv.figures.folded import rv_phase
from exosoft_core.measurements.rv.figures.pull import rv_pull

FIGURES = Figures(
    {Subject.TIME_SERIES: (rv, rv_phase), Subject.DYNAMICS: (rv_pull,)}, by_companion=(rv_phase,)
)
