"""How the report speaks of radial velocities."""

from exosoft_core.report.phrase import Phrase
from exosoft_core.report.sentences import Prose, rows_phrase
from exosoft_core.results.analysis.analysed import Analysed

COLUMNS = {"rv": "RV"}
PARAMETERS = {
    "offset": "RV offsets",
    "jitter": "RV jitter (added in quadrature)",
    "slope": "an RV slope",
    "curvature": "an RV curvature",
    "activity": "linear terms in activity indicators",
}


def data(stored: Analysed) -> Phrase:
    return rows_phrase(stored, "rv", "radial velocity", "radial velocities")


PROSE = Prose(data=data, parameters=PARAMETERS, columns=COLUMNS)
