"""The figures of the residuals' periodogram, the detection limits and the search."""

from exosoft_core.figures.counting.evidences import search
from exosoft_core.figures.counting.residuals import detection_limits, periodogram

FIGURES = {32: periodogram, 33: detection_limits, 34: search}
