"""The figures of transits."""

from exosoft_core.figures.gallery import Figures, Subject
from exosoft_core.measurements.light_curve.figures.curve import light_curve
from exosoft_core.measurements.light_curve.figures.folded import transits
from exosoft_core.measurements.light_curve.figures.mass_radius import mass_radius

FIGURES = Figures(
    {Subject.TIME_SERIES: (light_curve, transits), Subject.POSTERIOR: (mass_radius,)},
    by_companion=(transits, mass_radius),
)
