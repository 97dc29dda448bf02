"""How the report speaks of relative positions."""

from exosoft_core.report.phrase import Phrase
from exosoft_core.report.sentences import Prose, Sight, rows_phrase
from exosoft_core.results.analysis.analysed import Analysed

COLUMNS = {"ra": "RA offset", "dec": "Dec offset", "sep": "Separation", "pa": "Position angle"}
PARAMETERS = {
    "astrometric_jitter": "astrometric jitter",
    "plate_scale": "plate scales",
    "true_north": "true-north corrections",
}


def data(stored: Analysed) -> Phrase:
    return rows_phrase(stored, "astrometry", "relative position", "relative positions")


PROSE = Prose(
    data=data,
    lead_figure=lambda stored: (Sight.IMAGE, "orbit"),
    parameters=PARAMETERS,
    columns=COLUMNS,
)
