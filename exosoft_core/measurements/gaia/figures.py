"""The figures of scans. They show Hipparcos's too, with Gaia's or alone."""

from exosoft_core.figures.gallery import Figures, Subject
from exosoft_core.measurements.scans.figures.along_scan import scans
from exosoft_core.measurements.scans.figures.sky import photocentre_orbit, sky_path

FIGURES = Figures(
    {Subject.THE_STAR_ON_THE_SKY: (sky_path, photocentre_orbit, scans)},
    by_companion=(photocentre_orbit,),
)
