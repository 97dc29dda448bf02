"""The figures of relative positions."""

from exosoft_core.figures.gallery import Figures, Subject
from exosoft_core.measurements.astrometry.figures.curves import astrometry
from exosoft_core.measurements.astrometry.figures.prediction import prediction
from exosoft_core.measurements.astrometry.figures.sky import orbit

FIGURES = Figures(
    {Subject.COMPANIONS_ON_THE_SKY: (orbit, astrometry), Subject.PREDICTIONS: (prediction,)},
    of_survivors=(orbit,),
    by_companion=(orbit, astrometry, prediction),
)
