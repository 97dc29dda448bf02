"""What the summary says of a fit in which the companions pull on each other."""

from collections.abc import Iterator

import numpy as np

from exosoft_core.core.model.system import System
from exosoft_core.core.samplers.dynamics.steps import NEGLIGIBLE
from exosoft_core.core.samplers.evidence import Evidence, combine
from exosoft_core.results.analysis.detection import DETECTION_ODDS
from exosoft_core.results.dynamics.entry import dynamics_entry
from exosoft_core.results.dynamics.libration import LARGEST_AMPLITUDE_DEG
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording import quoting
from exosoft_core.results.wording.angles import family, formula
from exosoft_core.results.wording.odds import evidence_favours
from exosoft_core.results.wording.quoting import listed
from exosoft_core.results.wording.rounding import Rounded, significant, to_decimals
from exosoft_core.results.wording.units import Unit, date_text
from exosoft_core.settings.writing import one_line
from exosoft_core.summary.remarks import Caption, Concern, Draft, Remarks, doubting

COARSE_STEP = 2 * NEGLIGIBLE
"""The rms change in ln likelihood, when the step is halved, that can move a result."""
OF_A_COMPANION = {
    "mean_period": "Mean period",
    "period": "Osculating period",
    "mass": "Mass",
    "mass_ratio": "Mass over the primary's",
}
OF_AN_ANGLE = ("Librates (%)", "Centre (deg)", "Amplitude (deg)")
_FEW_UNDECIDED = 0.1


def entries(draft: Draft) -> Json:
    return {"dynamics": dynamics_entry(draft.stored, draft.summary["evidence"])}


def epoch_text(found: Json) -> str:
    return f"MJD {significant(found['epoch_mjd'], 11)} ({date_text(found['epoch_mjd'])})"


def planes_text(summary: Json) -> str:
    """A sentence; or none, if every plane is fitted or there is only one."""
    planes, count = summary["dynamics"]["planes"], len(summary["companions"])
    edge_on, level = planes["edge_on"], planes["node_at_0"]
    if count < 2:
        return ""
    if planes["coplanar"]:
        return f"The orbits are taken to be coplanar{' and edge-on' * bool(edge_on)}."
    parts = [f"{listed(edge_on)} to be edge-on"] * bool(edge_on)
    parts += [f"the node of {listed(level)} to be 0"] * bool(level)
    rest = ", from which the other nodes are measured" * (len(level) < count) * bool(level)
    return f"The fit takes {', and '.join(parts)}{rest}." if parts else ""


def step_text(found: Json) -> str:
    text = f"The integrator's step is {significant(found['step_days'])} d."
    if halving := found["halving"]:
        text += (
            f" Halving it changes ln L by {halving['rms']:.2g} (rms), and at most by "
            f"{halving['largest']:.2g}, over {halving['draws']} draws."
        )
    return text


def evidence_text(summary: Json) -> str:
    """Empty if there is nothing to compare."""
    if not (found := summary["dynamics"]["keplerian"]) or found["ln_bayes_factor"] is None:
        return ""
    if len(summary["companions"]) < 2:
        return "Nothing pulls on a lone companion, so its orbit is Keplerian."
    lead, error = found["ln_bayes_factor"], found["ln_bayes_factor_error"]
    text = (
        f"With Keplerian orbits the ln evidence is {found['ln_evidence']:.2f} +- "
        f"{max(found['error'], 0.01):.2f}, so the pull changes it by {lead:+.2f} +- "
        f"{max(error, 0.01):.2f}."
    )
    models = ("the N-body model", "Keplerian orbits")[:: 1 if lead > 0 else -1]
    if not (verdict := evidence_favours(models[0], models[1], abs(lead), error)):
        return f"{text} That does not decide between the two: these data do not show the pull."
    if lead > 0:
        return f"{text} {verdict} So the data show the companions' pull on each other."
    return (
        f"{text} {verdict} So the data do not show the pull, and rule out the part of the priors "
        "in which it would be strong."
    )


def companion_rows(summary: Json) -> Iterator[tuple[str, list[tuple[Rounded, Unit] | None]]]:
    """For each companion, the quantities of OF_A_COMPANION that it has, in the heaviest mode."""
    units, mode = quoting.units_of(summary), (summary["modes"] or [summary])[0]

    def cell(name: str, entry: Json | None = None) -> tuple[Rounded, Unit] | None:
        if name not in units:
            return None
        return quoting.quoted(entry or quoting.in_mode(summary, mode, name), units[name]), units[
            name
        ]

    for name, mean in summary["dynamics"]["mean_periods"].items():
        others = (cell(f"{name}.{key}") for key in list(OF_A_COMPANION)[1:])
        yield name, [cell(f"{name}.period", mean), *others]


def _in_degrees(entry: Json | None) -> Rounded:
    """So few draws give no more digits, however narrow the interval."""
    if entry is None:
        return Rounded("")
    (low, high), median = entry["interval_68"], entry["median"]
    decimals = int(high - low < 4)
    up, down = (to_decimals(max(one, 0.1), decimals) for one in (high - median, median - low))
    return Rounded(to_decimals(median, decimals), up, down)


def angle_cells(angle: Json) -> list[Rounded]:
    """Those of OF_AN_ANGLE."""
    share = "" if angle["librating"] is None else f"{100 * angle['librating']:.0f}"
    return [Rounded(share), _in_degrees(angle["centre"]), _in_degrees(angle["amplitude"])]


def periods_text(summary: Json) -> str:
    mode = ", in the heaviest mode" * bool(summary["modes"])
    return (
        f"A mean period is that of the mean longitude over the span of the data{mode}. Use it, and "
        "not the osculating one, to count orbits."
    )


def resonances_text(summary: Json) -> str:
    found, mode = (
        summary["dynamics"]["resonances"],
        " of the heaviest mode" * bool(summary["modes"]),
    )
    lost, whole = found["broken_up"], found["draws"] - found["broken_up"]
    text = (
        f"Of {found['draws']} draws{mode} that were integrated for {found['duration_yr']:g} yr, "
        f"{lost or 'none'} came apart."
    )
    if not found["angles"]:
        return f"{text} No companions are near a commensurability of low order."
    if not whole:
        return f"{text} So no angle can be judged."
    text += (
        f" Shares are of the other {whole}."
        * bool(lost)
        + " An angle librates if it swings to and "
        f"fro with an amplitude, or half range, under {LARGEST_AMPLITUDE_DEG:g} deg. lambda is a "
        "mean longitude, and varpi a longitude of periastron."
    )
    slow = [
        formula(one)
        for one in found["angles"]
        if 1 - one["librating"] - one["circulating"] > _FEW_UNDECIDED
    ]
    if slow:
        text += f" In some draws that time is too short to judge {listed(slow)}."
    return text


def _candidates(draft: Draft) -> Iterator[str]:
    """Those that every draw needs, though the evidence does not."""
    stored, detections = draft.stored, draft.stored.detections
    evidences = [Evidence(*one) for one in stored.record.get("log_evidences", ())]
    for orbit in draft.system.orbits:
        without = draft.summary["dynamics"]["ln_evidence_without"].get(orbit.name)
        if without is None or not evidences or orbit in (*detections.missing, *detections.traded):
            continue
        # As in any detection, masses that the data rule out do not count against it.
        heaviest = stored.draws[orbit.strength].max(keepdims=True).ravel()
        allowed = stored.posterior.prior[orbit.strength].cumulative(heaviest)[0]
        whole = combine(evidences).log
        if whole - np.log(allowed) - without < np.log(DETECTION_ODDS):
            yield doubting(
                orbit.name,
                "is only a candidate",
                f"{orbit.name} is only a candidate: the ln evidence is {whole:.1f} with it, and "
                f"about {without:.0f} without it. Among so many orbits, noise alone could suit one "
                "as well. Its mass and its orbit are what they would be if it were real: do not "
                "quote them as measured.",
            )


def warnings(draft: Draft) -> Iterator[str]:
    yield from _candidates(draft)
    found = draft.summary["dynamics"]
    if found["halving"] and found["halving"]["rms"] > COARSE_STEP:
        yield Concern(
            f"{step_text(found)} That is enough to move the results. Set `dynamics: {{step: "
            f"{significant(found['step_days'] / 2, 2)} d}}`, or a shorter one.",
            "value",
        )
    if (run := found["resonances"]) and 2 * run["broken_up"] > run["draws"]:
        check = " `checks: {n_body: true}` gives the intervals of those that survive."
        yield (
            f"Of {run['draws']} draws, {run['broken_up']} come apart within "
            f"{run['duration_yr']:g} yr. The fit only asks that they last through the data, so "
            f"most of its posterior cannot be the real system."
            + check
            * ("n_body" not in draft.summary)
        )


def _has_free_planes_from_rvs(system: System) -> bool:
    is_seen = system.sensitivity.on_sky or any(
        orbit.transits or system.times_transits(orbit) for orbit in system.orbits
    )
    is_free = any(orbit["ascending_node"] in system.layout.free for orbit in system.orbits)
    return is_free and not (is_seen or system.ties.coplanar)


def notes(draft: Draft) -> Iterator[str]:
    summary = draft.summary
    yield Caption(
        f"The elements are osculating Jacobi elements at {epoch_text(summary['dynamics'])}: each "
        "orbit is about the barycentre of the bodies inside it, and changes with time."
    )
    if planes := planes_text(summary):
        yield Caption(planes)
    if _has_free_planes_from_rvs(draft.system):
        yield (
            "Each orbit has a plane of its own, which RVs tell only through the pull. If they may "
            f"share one, `coplanar: {one_line(draft.system.companions)}` makes the fit far easier."
        )
    if any(entry["limits"] for entry in summary.get("residual_search", ())):
        yield (
            "The search of the residuals and the detection limits try orbits that pull on the "
            "primary alone. One near a resonance with a fitted companion would show sooner."
        )


def lines(summary: Json) -> Iterator[str]:
    found = summary["dynamics"]
    said = [
        f"Dynamics: N-body, from {epoch_text(found)}.",
        step_text(found),
        evidence_text(summary),
    ]
    yield from quoting.paragraphs([" ".join(filter(None, said))])
    rows = [
        [name, *(f"{one[0]} {one[1].text}" if one else "" for one in cells)]
        for name, cells in companion_rows(summary)
    ]
    if rows:
        yield from ("", *quoting.aligned([["", *map(str.lower, OF_A_COMPANION.values())], *rows]))
        yield from quoting.paragraphs([periods_text(summary)])
    if not found["resonances"]:
        return
    rows = [
        [family(one), formula(one), *map(str, angle_cells(one))]
        for one in found["resonances"]["angles"]
    ]
    heads = ["Resonance", "angle", *map(str.lower, OF_AN_ANGLE)]
    yield from ("", *(quoting.aligned([heads, *rows]) if rows else ()))
    yield from quoting.paragraphs([resonances_text(summary)])


REMARKS = Remarks(entries=entries, warnings=warnings, notes=notes, lines=lines)
