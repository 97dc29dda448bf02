"""How the report speaks of Gaia's transits."""

from collections.abc import Iterator

from exosoft_core.measurements.scans import prose as of_scans
from exosoft_core.report.phrase import Phrase, joined
from exosoft_core.report.references import cite
from exosoft_core.report.sentences import Prose, Sentence, Sight, rows_phrase
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json

ARTICLES = of_scans.ARTICLES


def data(stored: Analysed) -> Phrase:
    return rows_phrase(stored, "gaia", "Gaia transit", "Gaia transits")


def sentences(stored: Analysed, summary: Json) -> Iterator[Sentence]:
    yield [
        joined(["A transit of Gaia ", cite("gaia2016", among=ARTICLES)]),
        " is the weighted mean of its unflagged CCD measurements, to which the jitter is common.",
    ]
    yield from of_scans.model_sentences(stored, "gaia")


PROSE = Prose(
    data=data,
    lead_figure=lambda stored: (Sight.WOBBLE, "photocentre"),
    sentences=sentences,
    parameters=of_scans.PARAMETERS,
    columns=of_scans.COLUMNS,
    articles=ARTICLES,
)
