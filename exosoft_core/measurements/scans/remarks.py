"""What the summary says of scans. Of two missions, the one that sets the frame speaks for both."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from exosoft_core.core.model.photocentre import opposite_mass_ratio
from exosoft_core.core.model.system import Orbit
from exosoft_core.measurements.scans.core.along_scan import AlongScan, scans_of
from exosoft_core.measurements.scans.core.declaration import EPOCH_NAMES, MISSIONS
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.rounding import percentage, significant
from exosoft_core.summary.remarks import Caption, Draft, Remarks, changing, doubting

HARMLESS_BOUNDS = {"astrometric_jitter": ("lower",)}
_USUAL_SPEED = 30e3  # of a star of the disc, in m/s
_BEST_ERROR = 0.03  # in mas: no transit is truly better, whatever its file says
_LARGE_JITTER, _NOTABLE_SHARE = 5.0, 0.1


def entries(draft: Draft) -> Json:
    frame = scans_of(draft.system.terms)[0].frame
    origin = frame.origin and list(frame.origin)
    return {"barycentre": {"epoch_mjd": frame.epoch_mjd, "origin_deg": origin}}


def warnings(draft: Draft, kind: str) -> Iterator[str]:
    terms = scans_of(draft.system.terms)
    term = next(one for one in terms if one.kind == kind)
    yield from _large_jitters(draft, term)
    if term is terms[0]:
        for orbit in draft.system.orbits:
            yield from _near_a_year(draft, term, orbit)
        for orbit in draft.stored.detections.found:
            yield from _other_mass(draft, orbit)
        if term.frame.velocity is None and not draft.stored.problem.truth:
            yield from changing("value", _perspective(draft))


def notes(draft: Draft, kind: str) -> Iterator[str]:
    system, frame = draft.system, scans_of(draft.system.terms)[0].frame
    if kind != frame.mission:
        return
    point = (
        "RA {:.9f}, Dec {:+.9f} deg".format(*frame.origin) if frame.origin else "the scans' zero"
    )
    yield Caption(f"The barycentre's offsets are those at {EPOCH_NAMES[kind]}, from {point}.")
    found = draft.stored.detections.found
    dark = [orbit.name for orbit in found if orbit["flux_ratio"] in system.layout.implied]
    if dark and _by_light_alone(draft):
        yield Caption(
            f"{' and '.join(dark)} {'are' if len(dark) > 1 else 'is'} taken to be dark.",
            "A heavier companion that shines would move the photocentre alike, and two stars of "
            "nearly equal mass mimic a planet. RVs tell them apart; `flux_ratio` allows for the "
            "light.",
        )


def _by_light_alone(draft: Draft) -> bool:
    sensitivity = draft.system.sensitivity
    return not (sensitivity.in_depth or sensitivity.image_epochs)


def _large_jitters(draft: Draft, term: AlongScan) -> Iterator[str]:
    """A fitted jitter keeps chi-square near 1 however wrong the model is."""
    for instrument in term.instruments:
        name = f"{instrument}.astrometric_jitter"
        error = np.median(term.errors[term.rows["instrument"] == instrument])
        ratio = draft.medians[name] / max(error, _BEST_ERROR)
        if name in draft.system.layout.free and ratio > _LARGE_JITTER:
            yield (
                f"{name}, {draft.amount(name, draft.medians[name])}, is {ratio:.0f} times the "
                "typical error of a scan, so a signal is missing from the model. Add a companion, "
                "and look at the residuals: a pattern in scan angle shows a resolved neighbour."
            )


def _near_a_year(draft: Draft, term: AlongScan, orbit: Orbit) -> Iterator[str]:
    """Within half a cycle over the mission, an orbit keeps step with the Earth's."""
    name = orbit["period"]
    periods = draft.stored.draws.get(name, np.array(draft.medians[name]))
    share = float(np.mean(abs(1 / periods - 1) * np.ptp(term.years) < 0.5))
    if share > _NOTABLE_SHARE and "parallax" in draft.system.layout.free:
        yield (
            f"The period of {orbit.name} is near a year in {percentage(share)} % of the draws, "
            f"where its orbit trades with the parallax in {MISSIONS[term.kind]}'s scans. The "
            "intervals allow for that, but its mass, its inclination and the parallax then lean on "
            "the priors, and a catalogue's parallax is biased. RVs would break the tie."
        )


def _other_mass(draft: Draft, orbit: Orbit) -> Iterator[str]:
    """The photocentre may lie on the primary's side of the barycentre, or on the companion's."""
    medians, system = draft.medians, draft.system
    flux_ratio = medians[orbit["flux_ratio"]]
    if not (flux_ratio and _by_light_alone(draft) and orbit.strength in system.layout.free):
        return
    primary = medians[system.primary_mass]
    ratio = np.array(medians[orbit.mass] / primary)
    other = primary * float(opposite_mass_ratio(ratio, np.array(flux_ratio)))
    prior = system.layout.free[orbit.strength]
    low, high = (0, np.inf) if orbit.by_amplitude else prior.plausible_range
    if low < other < high:
        both = sorted([other, medians[orbit.mass]])
        yield doubting(
            orbit.name,
            "may have either of two masses",
            f"As {orbit.name} shines, two masses give the photocentre the same orbit: about "
            f"{' and '.join(draft.amount(orbit.mass, one, 2) for one in both)}, with omega 180 "
            "deg apart. Only the prior chooses between them. Add RVs, or give the mass a `range` "
            "that suits its light.",
        )


def _perspective(draft: Draft) -> Iterator[str]:
    """What is left of the effect of a usual RV once the straight path has taken up its part."""
    system, found = draft.system, draft.stored.residuals
    effect = draft.medians["parallax"] * np.concatenate(
        [
            term.shrinking(_USUAL_SPEED) if isinstance(term, AlongScan) else 0 * term.measured
            for term in system.terms.values()
        ]
    )
    names = system.linear.names
    priors = [(system.layout.integrated[name] or (0, np.inf))[1] for name in names]
    design = np.vstack([found.whiten(system.linear.matrix(names)), np.diag(1 / np.array(priors))])
    signal = np.append(found.whiten(effect[:, None]), np.zeros(len(names)))
    sigmas = float(np.linalg.norm(signal - design @ np.linalg.lstsq(design, signal)[0]))
    if sigmas > 1:
        yield (
            f"This star is so near and fast that an RV of {_USUAL_SPEED / 1000:g} km/s would bend "
            f"its path by {significant(sigmas, 2)} sigma, as a distant companion does. Give the "
            "entry its `systemic_velocity`, to allow for this perspective acceleration."
        )


def remarks_of(kind: str) -> Remarks:
    return Remarks(
        entries=entries,
        warnings=partial(warnings, kind=kind),
        notes=partial(notes, kind=kind),
        harmless_bounds=HARMLESS_BOUNDS,
    )
