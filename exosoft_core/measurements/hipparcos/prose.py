"""How the report speaks of Hipparcos's scans."""

from collections.abc import Iterator

from exosoft_core.measurements.hipparcos.core.term import FRAME_ERRORS
from exosoft_core.measurements.scans import prose as of_scans
from exosoft_core.report.phrase import Phrase
from exosoft_core.report.references import cite
from exosoft_core.report.sentences import Prose, Sentence, Sight, rows_phrase
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json

ARTICLES = of_scans.ARTICLES
_SOURCES = {"1997": "perryman1997", "2007": "vanleeuwen2007"}
_ERRORS: dict[str, Sentence] = {
    "scaled": [", and their errors scaled as in the catalogue"],
    "stated": [", and their errors as stated"],
    "recalibrated": [", and recalibrated ", cite("brandt2023", among=ARTICLES)],
}


def data(stored: Analysed) -> Phrase:
    return rows_phrase(stored, "hipparcos", "Hipparcos scan", "Hipparcos scans")


def _width(stored: Analysed, name: str, unit: str) -> str:
    layout = stored.problem.system.layout
    if name in layout.fixed:
        return f"exactly {layout.fixed[name]:g} {unit}"
    if name in layout.free:
        low, high = layout.free[name].plausible_range
        return f"{low:g} to {high:g} {unit}"
    centre, sigma = layout.integrated[name] or (0, None)
    return f"{f'{centre:g} +- ' if centre else ''}{sigma:g} {unit}" if sigma else "any amount"


def sentences(stored: Analysed, summary: Json) -> Iterator[Sentence]:
    system = stored.problem.system
    if (reduction := str(system.terms["hipparcos"].rows["reduction"][0])) in _SOURCES:
        entries = [
            one for one in stored.problem.data_entries.values() if one.get("kind") == "hipparcos"
        ]
        errors = _ERRORS[entries[0].get("errors", "scaled")] if entries else []
        yield [
            f"The Hipparcos intermediate data are those of {reduction} ",
            cite(_SOURCES[reduction], among=ARTICLES),
            f", with {'the two consortia merged and ' * (reduction == '1997')}",
            "the catalogue's rejected scans left out ",
            cite("brandt2021htof", among=ARTICLES),
            *(errors if reduction == "2007" else []),
            ".",
        ]
    if "gaia" in system.terms:
        prefix = system.terms["hipparcos"].instruments[0]
        position, motion = (
            " and ".join(dict.fromkeys(_width(stored, f"{prefix}.{key}", unit) for key in keys))
            for keys, unit in (([*FRAME_ERRORS][:2], "mas"), ([*FRAME_ERRORS][2:], "mas/yr"))
        )
        yield [
            f"Hipparcos's frame may differ from Gaia's by {position} in position, and by "
            f"{motion} in proper motion."
        ]
    yield from of_scans.model_sentences(stored, "hipparcos")


PROSE = Prose(
    data=data,
    lead_figure=lambda stored: (Sight.ACCELERATION, "photocentre"),
    sentences=sentences,
    parameters=of_scans.PARAMETERS,
    columns=of_scans.COLUMNS,
    articles=ARTICLES,
)
