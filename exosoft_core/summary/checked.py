"""What the summary says of the prior's part, of rows and instruments, and of the N-body check."""

from collections.abc import Iterator

import numpy as np

from exosoft_core.core.priors.parameters import split_name
from exosoft_core.results.checks.influence import Influence, Left
from exosoft_core.results.checks.sensitivity import THRESHOLD
from exosoft_core.results.n_body.estimate import HILL_STABLE, Pair, pairs
from exosoft_core.results.n_body.survivors import FEWEST
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.quoting import limit_of, listed
from exosoft_core.results.wording.rounding import significant
from exosoft_core.results.wording.units import date_text
from exosoft_core.summary.remarks import Concern, Draft, changing

DEPARTURE_SIGMAS = 3.0
_HEADLINE = (
    "mass",
    "minimum_mass",
    "period",
    "eccentricity",
    "semi_major_axis",
    "inclination",
    "radius",
)
_MOST_ROWS, _AS_LIKELY, _FEW_ORBITS = 3, 0.01, 1000
_MOSTLY = 0.9
_ADD_N_BODY = "Add `checks: {n_body: true}`, which does not refit, to integrate the draws."
_FIT_N_BODY = "Add `dynamics: n_body` to fit the pull."


def _decided_by(summary: Json, decider: str) -> list[str]:
    """Less what belongs to an undetected companion, of which a warning has said enough."""
    return [
        name
        for name, entry in summary["parameters"].items()
        if entry.get("decided_by") == decider and split_name(name)[0] not in summary["undetected"]
    ]


def _is_headline(summary: Json, name: str) -> bool:
    entry = summary["parameters"][name]
    is_main = entry["section"] in ("system", "companion") and split_name(name)[1] in _HEADLINE
    prefix, key = split_name(name)  # and a transit's inclination is near enough 90 degrees
    is_edge_on = key == "inclination" and f"{prefix}.impact_parameter" in summary["parameters"]
    return is_main and not is_edge_on and not limit_of(entry)


def _the_priors(summary: Json, as_warning: bool) -> Iterator[str]:
    names = _decided_by(summary, "prior")
    if names and any(_is_headline(summary, name) for name in names) == as_warning:
        them = "it" if len(names) == 1 else "them"
        yield (
            f"The prior decides {listed(names)}: the data at most set bounds on {them}, and "
            f"another prior would give other values. Quote {them} only with the priors."
        )


def _shift(influence: Influence, left: Left) -> str:
    worst = int(np.abs(left.shifts).argmax())
    way = "higher" if left.shifts[worst] > 0 else "lower"
    size = f"about {significant(left.pull, 2)}" if left.pull < 10 else "over 10"
    return f"{influence.names[worst]} would be {size} sigma {way}"


def _chance(left: Left) -> str:
    return f"a chance of {left.chance:.0e}" if left.chance > 1e-10 else "a chance under 1e-10"


def _instruments(influence: Influence) -> Iterator[str]:
    if not (suspects := influence.suspect_instruments()):
        return
    # One bad instrument makes the others disagree with "the rest" too, though less.
    name, worst = next(iter(suspects.items()))
    best = max(one.chi2 - one.dof for one in influence.instruments.values())
    rivals = [
        other
        for other, one in influence.instruments.items()
        if other != name and one.chi2 - one.dof > best + 2 * np.log(_AS_LIKELY)
    ]
    yield (
        f"{name} disagrees with the other measurements about the orbit ({_chance(worst)}), and "
        f"pulls it: without {name}, {_shift(influence, worst)}. "
        + (f"The fault could as well lie with {' or '.join(rivals)}. " if rivals else "")
        + "Check the times, units and calibration, and whether the model lacks something. To "
        "see the orbit without it, fit a variant that `extends` this target and removes its data."
    )


def _rows(influence: Influence) -> Iterator[str]:
    rows, suspects = influence.stored.problem.observations, influence.suspect_rows()
    places = [
        f"without that of {rows.cell('instrument', one.rows[0])} on "
        f"{date_text(rows.cell('time', one.rows[0]))}, {_shift(influence, one)}"
        for one in suspects[:_MOST_ROWS]
    ]
    if more := len(suspects) - len(places):
        places.append(f"and {more} more")
    if places:
        yield (
            f"{'A row disagrees' if len(places) == 1 else 'Rows disagree'} with the rest and "
            f"{'pulls' if len(places) == 1 else 'pull'} the orbit: {'; '.join(places)}. "
            "`checks: {leave_one_out: true}` tabulates every row."
        )


def _librates(summary: Json, pair: Pair) -> bool:
    run = summary.get("dynamics", {}).get("resonances") or {"angles": ()}
    own = (one for one in run["angles"] if one["companions"] == [pair.inner, pair.outer])
    return any((one["librating"] or 0) > _MOSTLY for one in own)


def _close_pairs(draft: Draft) -> Iterator[str]:
    """For a target that has not asked for the integration."""
    found, has_masses = list(pairs(draft.stored)), draft.system.has_stellar_mass
    is_fitted, weigh = (
        draft.system.has_dynamics,
        "Give `primary.mass`, here taken as 1. " * (not has_masses),
    )
    if strong := [one for one in found if one.sigmas > DEPARTURE_SIGMAS and not is_fitted]:
        named = [f"{one.inner} and {one.outer} ({one.period_ratio:.3g} to 1)" for one in strong]
        yield (
            f"The model leaves out the pull between {', and between '.join(named)}, which by a "
            f"rough formula may be strong enough to show in these RVs. {weigh}{_FIT_N_BODY} To see "
            "first whether it matters, add `checks: {n_body: true}`, which does not refit."
        )
    elif close := [
        one for one in found if one.hill_spacing < HILL_STABLE and not _librates(draft.summary, one)
    ]:
        named = [f"{one.inner} and {one.outer} are {one.hill_spacing:.1f}" for one in close]
        yield (
            f"{listed(named)} mutual Hill radii apart. Under {HILL_STABLE:.1f}, a pair seldom "
            f"lasts unless a resonance protects it. {weigh}{_ADD_N_BODY}"
            + f" {_FIT_N_BODY}"
            * (not is_fitted)
        )


def departs(summary: Json) -> bool:
    """Whether the integration differs from every Keplerian model by more than the errors.

    With few values, a jitter that has grown to cover the difference keeps its significance low.
    """
    found = summary["n_body"]["departure"]
    if found is None or found["sigmas"] is None:
        return found is not None
    is_hidden = found["rms_in_errors"] > 1 and found["sigmas"] ** 2 > summary["best_fit"]["dof"] / 2
    return bool(found["sigmas"] > DEPARTURE_SIGMAS or is_hidden)


def _departure(summary: Json) -> str:
    found = summary["n_body"]["departure"]
    if found["sigmas"] is None:
        return (
            f"In an N-body integration, {found['broken_up']} of {found['draws']} draws come apart "
            "within the span of the data, so the Keplerian model does not describe them. "
            + _FIT_N_BODY
        )
    size = (
        f"{significant(found['sigmas'], 2)} sigma in all, and by "
        f"{significant(found['rms_in_errors'], 2)} times the stated errors (rms)"
    )
    if not departs(summary):
        return f"Keplerian orbits suffice: an N-body integration differs from them by {size}."
    return (
        "The companions pull on each other too much for Keplerian orbits: over the span of the "
        f"data an N-body integration differs from them by {size}. The elements, their errors and "
        "any jitter may be wrong, and further signals in the residuals may be false. " + _FIT_N_BODY
    )


def _survival(draft: Draft) -> str:
    found, system = draft.summary["n_body"], draft.system
    count, total = found["survivors"], found["integrated"]
    text = (
        f"Of {total} draws, {count} ({100 * count / total:.3g} %) survive an N-body integration "
        f"of {found['duration_yr']:g} yr."
    )
    outermost = draft.stored.inside_out[-1]
    if (orbits := found["duration_yr"] / draft.medians[outermost["period"]]) < _FEW_ORBITS:
        text += (
            f" That is only {significant(orbits, 2)} orbits of {outermost.name}; "
            "`checks.n_body.duration` sets the time."
        )
    if count < min(FEWEST, total):
        text += (
            " They are too few for intervals: raise `checks.n_body.draws`, or narrow the priors."
        )
    elif count < total:
        text += " The table `survivors` has their intervals; all other results are of every draw."
    flat = [one.name for one in system.orbits if one["ascending_node"] in system.layout.implied]
    if flat and not system.has_dynamics:  # whose own note gives the planes
        edge_on = all(f"{name}.inclination" in system.layout.implied for name in flat)
        text += (
            f" The data do not orient {listed(flat)}, taken here to have a node of 0"
            f"{', edge-on and with the minimum mass' * edge_on}."
        )
    return text


def _n_body(draft: Draft, as_warning: bool) -> Iterator[str]:
    found = draft.summary["n_body"]
    if found["skipped"]:
        if as_warning == (len(draft.system.orbits) > 1):
            yield Concern(f"The N-body check was not made: {found['skipped']}.", "nothing")
        return
    if found["departure"] and departs(draft.summary) == as_warning:
        yield _departure(draft.summary)
    if (2 * found["survivors"] < found["integrated"]) == as_warning:
        yield _survival(draft)


def interactions(draft: Draft) -> Iterator[str]:
    """Warnings that may explain a misfit, and so come before those of it."""
    if "n_body" in draft.summary:
        yield from _n_body(draft, as_warning=True)
    elif draft.summary["converged"]:
        yield from _close_pairs(draft)


def warnings(draft: Draft, influence: Influence | None) -> Iterator[str]:
    if influence is not None:
        yield from changing("value", _instruments(influence))
        yield from changing("value", _rows(influence))
    yield from changing("value", _the_priors(draft.summary, as_warning=True))


def notes(draft: Draft, influence: Influence | None) -> Iterator[str]:
    summary = draft.summary
    yield from _the_priors(summary, as_warning=False)
    swayed = [
        name
        for name in _decided_by(summary, "data")
        if summary["parameters"][name]["sensitivity"]["prior"] > THRESHOLD
        and _is_headline(summary, name)
    ]
    if swayed:
        yield f"The data constrain {listed(swayed)}, but the shape of the priors matters too."
    if influence is not None and influence.disagreeing and not influence.suspect_instruments():
        name, worst = next(iter(influence.disagreeing.items()))
        yield (
            f"{name} disagrees with the other measurements about the orbit ({_chance(worst)}), but "
            "moves no element by as much as its error. Check its calibration."
        )
    if "n_body" in summary:
        yield from _n_body(draft, as_warning=False)
