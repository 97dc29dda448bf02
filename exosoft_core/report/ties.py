"""The ties and joint priors in the methods text, and the table of pairs."""

from collections.abc import Iterator

from exosoft_core.core.model.system import System
from exosoft_core.core.model.ties import PLANE
from exosoft_core.core.priors.parameters import KINDS
from exosoft_core.report.phrase import joined, number, plain, unit_phrase
from exosoft_core.report.references import Article, cite
from exosoft_core.report.sentences import Prose, Sentence, listed
from exosoft_core.report.table import Row, Table
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.quoting import quoted
from exosoft_core.results.wording.units import plain_unit
from exosoft_core.summary.pairs import TWINS, mode_headings, pair_rows

# fmt: off
ARTICLES = {
    "blunt2020": Article(
        "Blunt, S. and Wang, J. J. and Angelo, I. and others", 2020,
        "orbitize!: A Comprehensive Orbit-fitting Software Package for the High-contrast Imaging "
        "Community", "The Astronomical Journal", 159, "89"),
    "gladman1993": Article(
        "Gladman, B.", 1993, "Dynamics of Systems of Two Close Planets", "Icarus", 106, "247"),
    "laskar2017": Article(
        "Laskar, J. and Petit, A. C.", 2017,
        "AMD-stability and the classification of planetary systems",
        "Astronomy and Astrophysics", 605, "A72"),
    "oneil2019": Article(
        "O'Neil, K. K. and Martinez, G. D. and Hees, A. and others", 2019,
        "Improving Orbit Estimates for Incomplete Orbits with a New Approach to Priors: with "
        "Applications from Black Holes to Planets", "The Astronomical Journal", 158, "4"),
}
# fmt: on


def _ties(system: System) -> Iterator[Sentence]:
    used, exact = system.layout.slots.keys() - system.layout.implied, []
    for plane in system.ties.coplanar:
        first, *others = plane.companions
        if f"{first}.inclination" not in used:
            continue
        if plane.spread:
            yield [
                "We took the tilt of ",
                listed(others),
                f" from the plane of {first} to have a Fisher distribution, which at small angles "
                f"is Rayleigh's with a scale of {plane.spread:g} degrees.",
            ]
        else:
            exact.append(set(plane.companions))
            if not (system.has_dynamics and exact[-1] == set(system.companions)):  # said already
                yield ["We took the orbits of ", listed(plane.companions), " to be coplanar."]
    for key, sets in system.ties.equal.items():
        for members in sets:
            acts = sum(f"{name}.{key}" in used for name in members) > 1 or key == "mass"
            if acts and not (key in PLANE and set(members) in exact):
                words = KINDS[key].description.removesuffix(" (MJD)").lower()
                yield ["We gave ", listed(members), f" the same {words}."]
    for key, sets in system.ties.processes.items():
        for members in sets:
            yield ["We gave the processes ", listed(members), f" the same {key.replace('_', ' ')}."]
    for name, tie in system.ties.ratios.items():
        yield [
            f"The ratio of the periods of {name} and {tie.ratio_to} has a log-normal prior about "
            f"{tie.ratio:g}, with a width of {100 * (tie.spread or 0):g} %."
        ]


def _weights(system: System) -> Iterator[Sentence]:
    if stability := system.ties.stability:
        conditions: dict[str, Sentence] = {
            "no_crossing": ["whose orbits do not cross"],
            "hill": [
                "in which each apastron is more than "
                f"{stability.gap_in_hill_radii:.3g} mutual Hill radii ",
                cite("gladman1993", among=ARTICLES),
                " inside the periastra of the outer orbits",
            ],
            "amd": ["in which every pair is AMD-stable ", cite("laskar2017", among=ARTICLES)],
        }
        yield ["We cut the prior to systems ", *conditions[stability.criterion], "."]
    forms: dict[str, Sentence] = {
        "jacobian": ["in proportion to the Jacobian summed over the epochs"],
        "orbitize": ["in the form of orbitize! ", cite("blunt2020", among=ARTICLES)],
    }
    for form, words in forms.items():
        if names := [name for name, one in system.ties.observable_prior.items() if one == form]:
            yield [
                "For ",
                listed(names),
                " we used the observable-based prior ",
                cite("oneil2019", among=ARTICLES),
                ", ",
                *words,
                ".",
            ]


def sentences(stored: Analysed, summary: Json) -> list[Sentence]:
    found = [*_ties(stored.problem.system), *_weights(stored.problem.system)]
    if stored.posterior.weighting:
        found.append(["We normalised the joint prior by importance sampling."])
    return found


def tables(stored: Analysed, summary: Json) -> dict[str, list[Table]]:
    if not (found := list(pair_rows(summary))):
        return {}
    groups, simulated = dict[str, list[Row]](), any(truth for *_, truth in found)
    for label, key, shown, truth in found:
        kind, unit = KINDS[key], plain_unit(KINDS[key].unit)
        name = plain(kind.description)
        row = [name._replace(latex=f"{name.latex}, ${kind.symbol}$"), unit_phrase(unit)]
        row += [number(quoted(one, unit)) for one in shown] + [number(truth)] * simulated
        groups.setdefault(f"Pair {label}", []).append(row)
    notes = ["Medians, with the errors of the central 68 % interval."]
    notes += [TWINS] * any(key == "twin_mutual_inclination" for _, key, *_ in found)
    notes += ["They are of the osculating Jacobi elements."] * ("dynamics" in summary)
    header = ["Quantity", "Unit", *(mode_headings(summary) or ["Value"]), *["Truth"] * simulated]
    caption = joined(["Pairs of companions of ", summary["name"]])
    return {"pairs": [Table(caption, header, groups, notes, summary["converged"])]}


PROSE = Prose(sentences=sentences, tables=tables, articles=ARTICLES)
