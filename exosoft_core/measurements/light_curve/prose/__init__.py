"""How the report speaks of light curves."""

from collections.abc import Iterator

import numpy as np

from exosoft_core.core.model.observations import REGRESSOR_PREFIX
from exosoft_core.core.model.system import System
from exosoft_core.core.noise.processes.pools import POOL_DAYS
from exosoft_core.measurements.light_curve.core.term import LightCurves
from exosoft_core.measurements.light_curve.prose.findings import tables
from exosoft_core.report.phrase import Phrase, joined, mathematics
from exosoft_core.report.references import Article, cite
from exosoft_core.report.sentences import Prose, Sentence, Sight, listed, rows_phrase
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.units import duration_text

_MNRAS = "Monthly Notices of the Royal Astronomical Society"
# fmt: off
ARTICLES = {
    "kipping2010": Article(
        "Kipping, D. M.", 2010,
        "Binning is sinning: morphological light-curve distortions due to finite integration time",
        _MNRAS, 408, "1758"),
    "kipping2013limb": Article(
        "Kipping, D. M.", 2013,
        "Efficient, uninformative sampling of limb darkening coefficients for two-parameter laws",
        _MNRAS, 435, "2152"),
    "kovacs2002": Article(
        "Kovács, G. and Zucker, S. and Mazeh, T.", 2002,
        "A box-fitting algorithm in the search for periodic transits",
        "Astronomy and Astrophysics", 391, "369"),
    "mandel2002": Article(
        "Mandel, K. and Agol, E.", 2002, "Analytic Light Curves for Planetary Transit Searches",
        "The Astrophysical Journal", 580, "L171"),
}
# fmt: on
PARAMETERS = {
    "flux_jitter": "flux jitter (added in quadrature)",
    "dilution": "the share of the light that comes from other stars",
}
_MOST_EXPOSURES = 3


def _cite(key: str) -> Phrase:
    return cite(key, among=ARTICLES)


def data(stored: Analysed) -> Phrase:
    return rows_phrase(stored, LightCurves.kind, "flux", "fluxes")


def _limb_darkening(system: System, term: LightCurves) -> Sentence:
    names = [f"{instrument}.{key}" for instrument in term.runs for key in ("q1", "q2")]
    free = [one for name in names if (one := system.layout.free.get(name))]
    are_open = len(free) == len(names) and all(
        (one.shape, one.low, one.high, one.measured) == ("uniform", 0, 1, None) for one in free
    )
    priors = ", with uniform priors" if are_open else ", as the table of parameters gives them"
    return [
        "We modelled the transits with quadratic limb darkening ",
        _cite("mandel2002"),
        ", which we described by ",
        listed([mathematics(f"q{number}", f"q_{number}") for number in (1, 2)]),
        " ",
        _cite("kipping2013limb"),
        " for each instrument" * (len(term.runs) > 1),
        f"{priors}.",
    ]


def _exposures(term: LightCurves) -> Iterator[Sentence]:
    days = term.rows["exposure"]
    lengths = list(dict.fromkeys(map(duration_text, np.unique(days[days > 0]).tolist())))
    if lengths:
        few = len(lengths) <= _MOST_EXPOSURES
        yield [
            "We integrated the model over exposures of ",
            listed(lengths) if few else f"{lengths[0]} to {lengths[-1]}",
            " ",
            _cite("kipping2010"),
            ".",
        ]
    if instants := [name for name, own in term.runs.items() if not (days[own] > 0).any()]:
        yield ["We took the exposures of ", listed(instants), " to be instants."]


def _trend(system: System, term: LightCurves) -> Sentence:
    regressors = term.rows.named_with(REGRESSOR_PREFIX)
    are_integrated = all(name in system.layout.integrated for name in term.design)
    return [
        "Each light curve" if len(term.runs) > 1 else "The light curve",
        " has a constant baseline",
        joined([" and linear terms in ", listed(regressors)]) if regressors else "",
        ", which we integrated out" * are_integrated,
        ".",
    ]


def _cells(stored: Analysed) -> Iterator[Sentence]:
    """What the tables said of their fluxes, and did not say."""
    rows = stored.problem.observations.of_kind(LightCurves.kind)

    def whose(is_so: np.ndarray) -> Phrase:
        return listed(np.unique(rows["instrument"][is_so]).tolist())

    if (is_crowded := rows["crowding"] < 1).any():
        yield [
            "We scaled the depths in ",
            whose(is_crowded),
            " by the star's stated share of the light.",
        ]
    if (is_unstated := np.isnan(rows["flux_err"])).any():
        yield ["Where ", whose(is_unstated), " stated no errors, the jitter stands for them."]


def sentences(stored: Analysed, summary: Json) -> Iterator[Sentence]:
    system = stored.problem.system
    term = system.terms[LightCurves.kind]
    assert isinstance(term, LightCurves)
    yield _limb_darkening(system, term)
    yield from _exposures(term)
    yield _trend(system, term)
    yield from _cells(stored)
    if any(len(one.places) < len(one.errors.places) for one in system.noises):
        yield [
            "Out of transit, we took the correlated noise to be constant over runs of up to "
            f"{1440 * POOL_DAYS:.0f} min."
        ]
    if system.curve_leads and not stored.posterior.prior_only:
        yield [
            "To begin the fit, we searched a detrended copy of the fluxes for transits",
            ", one companion after another," * (len(system.curve_leads) > 1),
            " by box least squares ",
            _cite("kovacs2002"),
            " as Astropy implements it.",
        ]


PROSE = Prose(
    data=data,
    lead_figure=lambda stored: (Sight.TRANSIT, "transits"),
    sentences=sentences,
    tables=tables,
    parameters=PARAMETERS,
    columns={"flux": "Relative flux"},
    most_listed={"flux": 50},
    articles=ARTICLES,
)
