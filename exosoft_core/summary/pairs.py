"""What the summary says of pairs of companions, and of the priors that join them."""

from collections.abc import Iterator
from math import exp, hypot

from exosoft_core.core.model.system import System
from exosoft_core.core.model.ties import PLANE
from exosoft_core.core.priors.parameters import KINDS, split_name
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.pairs import pairs_at, reported_orbits, true_pairs
from exosoft_core.results.peaks import spread_of
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording import quoting
from exosoft_core.results.wording.rounding import significant
from exosoft_core.results.wording.units import plain_unit
from exosoft_core.summary.remarks import Caption, Concern, Draft, Remarks

TWINS = (
    "Where a pair has a twin mutual inclination, the data cannot tell which side of each orbit is "
    "the nearer. The two angles are then equally likely, and the smaller is listed first."
)
_CONDITIONS = {
    "no_crossing": "have no crossing orbits",
    "hill": "are Hill-stable",
    "amd": "are AMD-stable",
}


def _pairs(stored: Analysed) -> Iterator[Json]:
    if len(reported_orbits(stored)) < 2:
        return
    (labels, separated_by), truths = stored.modes, true_pairs(stored)
    modes = [labels == mode for mode in range(labels.max() + 1 if separated_by else 0)]
    worth = stored.share_independent
    for pair in pairs_at(stored, stored.points):
        truth = truths.get(pair.label, {})
        quantities = {
            key: {"unit": KINDS[key].unit, **spread_of(draws, worth * len(draws))}
            | {"modes": [spread_of(draws[rows], worth * rows.sum()) for rows in modes]}
            | ({"truth": truth[key]} if key in truth else {})
            for key, draws in pair.values.items()
        }
        yield {"inner": pair.inner, "outer": pair.outer, "quantities": quantities}


def _joint_priors(system: System) -> dict[str, Json]:
    """By parameter, what changes in the entry of its prior."""

    def only(words: str) -> Json:
        return {"shape": words, "constants": {}, "range": None, "measured": None}

    found = {}
    for name in system.ties.observable_prior:
        for key in ("period", "eccentricity", "periastron_time"):
            found[f"{name}.{key}"] = {"shape": "observable-based"}
    for name, tie in system.ties.ratios.items():
        spread = f"{100 * (tie.spread or 0):g} %"
        found[f"{name}.period"] = only(f"{tie.ratio:g} times {tie.ratio_to}'s, within {spread}")
    for name, (first, spread_deg) in system.ties.tilts.items():
        if system.orbits[system.companions.index(name)].on_sky:
            words = only(f"within {spread_deg:g} deg of {first}'s plane")
            found |= {f"{name}.{key}": words for key in PLANE}
    for name, (offset, *differences) in system.layout.sums.items():
        found[name] = only(
            f"same as {split_name(offset)[0]}" + ", plus a difference" * bool(differences)
        )
    tied = system.layout.tied
    return found | {name: only(f"same as {split_name(tied[name])[0]}") for name in tied}


def entries(draft: Draft) -> Json:
    summary, weighting = draft.summary, draft.stored.posterior.weighting
    parameters = dict(summary["parameters"])
    for name, changes in _joint_priors(draft.system).items():
        if name in parameters and (parameters[name]["prior"] or "range" in changes):
            prior = (parameters[name]["prior"] or {}) | changes
            parameters[name] = parameters[name] | {"prior": prior}
    found = {"parameters": parameters, "pairs": list(_pairs(draft.stored))}
    if weighting and summary["evidence"]["error"] is not None:
        error = hypot(summary["evidence"]["error"], weighting.error)
        found["evidence"] = summary["evidence"] | {"error": error}
    return found


def warnings(draft: Draft) -> Iterator[str]:
    if "orbitize" in draft.system.ties.observable_prior.values():
        yield Concern(
            "The `orbitize` form of `observable_prior` is an inverse power of the Jacobian, and "
            "draws a short arc strongly to long periods and high eccentricities. Use it to compare "
            "with orbitize!, and fit the form `jacobian` before you quote this orbit.",
            "value",
        )


def notes(draft: Draft) -> Iterator[str]:
    system, weighting = draft.system, draft.stored.posterior.weighting
    if (stability := system.ties.stability) is None or weighting is None:
        return
    share = "" if system.ties.observable_prior else significant(100 * exp(weighting.log_share), 2)
    yield Caption(
        f"The prior is cut to the systems that {_CONDITIONS[stability.criterion]}"
        + f", {share} % of it," * bool(share)
        + " and normalised again. The priors listed are those before the cut."
    )
    unseen = [orbit.name for orbit in system.orbits if not (orbit.on_sky or system.has_dynamics)]
    if unseen and stability.criterion != "no_crossing":
        yield (
            f"The data do not show the plane of {', '.join(unseen)}, so the condition takes "
            "the most favourable one, and a minimum mass where there is no true mass. The real "
            "system may be less stable."
        )


def pair_rows(summary: Json) -> Iterator[tuple[str, str, list[Json], str]]:
    """For each quantity its pair, its key, its entry or those of the modes shown, and any truth."""
    for pair in summary.get("pairs", ()):
        for key, entry in pair["quantities"].items():
            truth = significant(entry["truth"], 6) if "truth" in entry else ""
            shown = entry["modes"][: quoting.MODES_ABREAST] or [entry]
            yield f"{pair['inner']}-{pair['outer']}", key, shown, truth


def mode_headings(summary: Json) -> list[str]:
    count = min(len(summary["modes"]), quoting.MODES_ABREAST)
    return [quoting.mode_heading(summary, index) for index in range(count)]


def lines(summary: Json) -> Iterator[str]:
    if not (found := list(pair_rows(summary))):
        return
    simulated = any(truth for *_, truth in found)
    rows = [["Pairs", "unit", *(mode_headings(summary) or ["median, 68 %"]), "truth" * simulated]]
    for label, key, shown, truth in found:
        unit = plain_unit(KINDS[key].unit)
        values = (str(quoting.quoted(one, unit)) for one in shown)
        rows.append([f"{label}.{key}", unit.text, *values, truth])
    yield from quoting.aligned(rows)
    if any(key == "twin_mutual_inclination" for _, key, *_ in found):
        yield from quoting.paragraphs([TWINS])


REMARKS = Remarks(entries=entries, warnings=warnings, notes=notes, lines=lines)
