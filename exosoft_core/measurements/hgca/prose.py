"""How the report speaks of the Hipparcos-Gaia proper motions."""

from collections.abc import Iterator

from exosoft_core.measurements.hgca.core.term import proper_motions
from exosoft_core.measurements.scans import prose as of_scans
from exosoft_core.report.phrase import Phrase, joined
from exosoft_core.report.references import Article, cite
from exosoft_core.report.sentences import Prose, Sentence, Sight, listed
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json

COLUMNS = {"pmra": "Proper motion in RA", "pmdec": "Proper motion in Dec"}
EPOCHS = {"pmdec": "time_dec"}
PARAMETERS = {"pmra": of_scans.PARAMETERS["pmra"]}
ARTICLES = {
    "brandt2021htof": of_scans.ARTICLES["brandt2021htof"],
    "brandt2018": Article(
        "Brandt, T. D.",
        2018,
        "The Hipparcos-Gaia Catalog of Accelerations",
        "The Astrophysical Journal Supplement Series",
        239,
        "31",
    ),
}


def data(stored: Analysed) -> Phrase:
    first = proper_motions(stored.problem.system.terms).release == "DR2"
    source = cite("brandt2018", among=ARTICLES) if first else cite("brandt2021")
    return joined(["the Hipparcos-Gaia proper motions ", source])


def sentences(stored: Analysed, summary: Json) -> Iterator[Sentence]:
    scans = proper_motions(stored.problem.system.terms).scans
    named = zip(scans, ("scans of Hipparcos", "forecast transits of Gaia"), strict=True)
    if known := [f"{len(rows)} {name}" for rows, name in named if len(rows)]:
        yield [
            "We modelled the catalogue's values by five-parameter fits to the photocentre at ",
            listed(known),
            " ",
            cite("brandt2021htof", among=ARTICLES),
            ".",
        ]


PROSE = Prose(
    data=data,
    lead_figure=lambda stored: (Sight.ACCELERATION, "proper_motion"),
    sentences=sentences,
    parameters=PARAMETERS,
    columns=COLUMNS,
    epochs=EPOCHS,
    articles=ARTICLES,
)
