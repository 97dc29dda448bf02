"""How the report speaks of radial velocities."""

from collections.abc import Iterator

import numpy as np

from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.core.priors.parameters import split_name
from exosoft_core.report.phrase import Phrase
from exosoft_core.report.sentences import Prose, Sentence, Sight, listed, rows_phrase
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json

COLUMNS = {"rv": "RV"}
PARAMETERS = {
    "offset": "RV offsets",
    "offset_difference": "differences between RV offsets",
    "jitter": "RV jitter (added in quadrature)",
    "slope": "an RV slope",
    "curvature": "an RV curvature",
    "activity": "linear terms in activity indicators",
}


def data(stored: Analysed) -> Phrase:
    return rows_phrase(stored, "rv", "radial velocity", "radial velocities")


def sentences(stored: Analysed, summary: Json) -> Iterator[Sentence]:
    system = stored.problem.system
    for name, (offset, *differences) in system.layout.sums.items():
        but = ", but for a difference that the table of parameters gives" * bool(differences)
        yield [f"We gave {split_name(name)[0]} the RV offset of {split_name(offset)[0]}{but}."]
    if signed := [orbit.name for orbit in system.orbits if orbit.signed]:
        yield [
            "We let the semi-amplitude of ",
            listed(signed),
            " be negative, which keeps it from being biased upward.",
        ]


def lead_figure(stored: Analysed) -> tuple[Sight, str]:
    """Folded, unless every orbit outlasts the data."""
    values, span_days = stored.draws | stored.fixed, np.ptp(stored.problem.system.span_mjd)
    periods = (np.median(values[orbit["period"]]) for orbit in stored.detections.found)
    goes_round = min(periods, default=np.inf) * DAYS_PER_YEAR < span_days
    return Sight.VELOCITY, "rv_phase" if goes_round else "rv"


PROSE = Prose(
    data=data, lead_figure=lead_figure, sentences=sentences, parameters=PARAMETERS, columns=COLUMNS
)
