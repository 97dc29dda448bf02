"""The content of summary.json: a fit reduced to a verdict, warnings, medians and intervals."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from math import log

import numpy as np

from exosoft_core.assembly.truth import reported_truth
from exosoft_core.core.model.omitted_rows import counts_omitted_rows
from exosoft_core.core.model.residuals import residuals
from exosoft_core.core.model.system import System
from exosoft_core.core.orbits.angles import wrap
from exosoft_core.core.priors.parameters import kind_of, split_name
from exosoft_core.core.samplers.evidence import Evidence, combine
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.checks import bounds
from exosoft_core.results.checks.blindness import unmeasured_masses
from exosoft_core.results.checks.bounds import Rows
from exosoft_core.results.checks.influence import Influence
from exosoft_core.results.checks.leave_one_out import leave_one_out
from exosoft_core.results.checks.sensitivity import sensitivities
from exosoft_core.results.fingerprint import data_fingerprint
from exosoft_core.results.n_body.survivors import n_body_entry
from exosoft_core.results.peaks import spread_of
from exosoft_core.results.percentiles import continuous, percentiles
from exosoft_core.results.sections import section_of
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.units import is_size
from exosoft_core.settings.outputs import Checks
from exosoft_core.summary import checked, general
from exosoft_core.summary.contributors import harmless_bounds, remarks_on
from exosoft_core.summary.remarks import STAKES, Caption, Concern, Draft

FORMAT_VERSION = 1


def _prior(stored: Analysed, name: str) -> Json | None:
    """None for a quantity that is fixed, or follows from others."""
    layout = stored.problem.system.layout
    if name in layout.integrated or name in layout.flat:
        return {
            "shape": "flat",
            "constants": {},
            "range": None,
            "measured": layout.integrated.get(name),
        }
    if (
        name.endswith(".periastron_time")
        and name.replace(".periastron_time", ".phase") in layout.free
    ):
        return {"shape": "uniform_phase", "constants": {}, "range": None, "measured": None}
    if name not in layout.free:
        return None
    prior = stored.posterior.prior[name]
    return {
        "shape": prior.declaration.shape,
        "constants": prior.declaration.constants,
        "range": [prior.low, prior.high],
        "measured": prior.declaration.measured,
    }


def _spread(stored: Analysed, name: str, health: Json, rows: Rows = slice(None)) -> Json:
    """Peaks are sought only in what describes the system, and is more than its prior."""
    draws, system = continuous(stored, name, rows), stored.problem.system
    found = {orbit.name for orbit in stored.detections.found}
    section = section_of(name, system)
    if name in system.conventional or not (
        (section == "companion" and split_name(name)[0] in found) or section in ("system", "noise")
    ):
        return percentiles(draws)
    independent = min(health["ess"] / stored.log_likelihood.size, 1.0) * len(draws)
    return spread_of(draws, independent, kind_of(name).turn, is_size(name))


def _with_limit(entry: Json, limit: Json) -> Json:
    """A quantity that has only a limit has no peaks."""
    return {key: one for key, one in entry.items() if key != "peaks" or not limit} | limit


def _parameter(stored: Analysed, name: str, diagnostics: Json, truth: dict[str, float]) -> Json:
    kind, fixed = kind_of(name, stored.best), name in stored.fixed
    health = {"ess": stored.log_likelihood.size, "rhat": 1.0} if fixed else diagnostics[name]
    entry = percentiles(np.array([stored.fixed[name]])) if fixed else _spread(stored, name, health)
    marks = {"best": stored.best[name]} | ({"truth": truth[name]} if name in truth else {})
    if kind.turn:
        marks = {
            key: float(wrap(np.array(marks[key]), kind.turn, entry["median"])) for key in marks
        }
    return {
        "unit": kind.unit,
        "section": section_of(name, stored.problem.system),
        **entry,
        **marks,
        "ess": health["ess"],
        "rhat": health["rhat"],
        "fixed": fixed,
        "prior": _prior(stored, name),
    } | ({"conventional": True} if name in stored.problem.system.conventional else {})


def information_criteria(log_likelihood: float, n_parameters: int, n_values: int) -> Json:
    return {
        "bic": n_parameters * log(n_values) - 2 * log_likelihood,
        "aic": 2 * n_parameters - 2 * log_likelihood,
    }


def _best_fit(stored: Analysed) -> Json:
    fitted = residuals(stored.posterior, stored.best_point, stored.best_linear)
    n_values = len(fitted.measured)
    n_parameters = len(stored.posterior.names) + len(stored.posterior.linear_names)
    return {
        "chi2": fitted.chi2,
        "dof": n_values - n_parameters,
        "n_values": n_values,
        "n_parameters": n_parameters,
        "ln_likelihood": fitted.log_likelihood,
        **information_criteria(fitted.log_likelihood, n_parameters, n_values),
    }


def _evidence(stored: Analysed, converged: bool) -> Json:
    found = None
    if converged and not stored.posterior.prior_only:
        found = combine([Evidence(*one) for one in stored.record["log_evidences"]])
    layout = stored.problem.system.layout
    flat = layout.flat | {name for name, gaussian in layout.integrated.items() if gaussian is None}
    return {
        "ln_evidence": found and found.log,
        "error": found and found.error,
        "improper_priors": sorted(flat),
    }


def _data(system: System) -> Json:
    return {
        "rows": {kind: len(term.rows) for kind, term in system.terms.items()},
        "span_mjd": system.span_mjd,
        "fingerprint": data_fingerprint(system),
    }


def _modes(stored: Analysed, diagnostics: Json) -> Iterator[Json]:
    labels, separated_by = stored.modes
    for mode in range(labels.max() + 1 if separated_by else 0):
        limits = bounds.limits(stored, harmless_bounds(), rows := labels == mode)
        parameters = {
            name: _with_limit(_spread(stored, name, diagnostics[name], rows), limits.get(name, {}))
            for name in stored.draws
        }
        yield {"weight": float(rows.mean()), "parameters": parameters}


def _notes(system: System) -> Iterator[str]:
    if system.is_only_an_ephemeris:  # which has no masses and no shapes to speak of
        return
    if system.companions and not system.has_stellar_mass:
        yield Caption(
            "No stellar mass is given, so masses and semi-major axes are left out. The mass "
            "function is (m sin i)^3 / (M + m)^2.",
            "To get them, add `primary: {mass: {measured: [value, error]}}` to the target.",
        )
    for orbit in system.orbits:
        if orbit.twinned and orbit == (group := system.turning_with(orbit))[0]:
            names = " and ".join(one.name for one in group)
            yield Caption(
                f"Without RVs, adding 180 deg to both the node and omega of {names} gives the "
                "same fit. One of these twin orbits is reported."
            )
        if orbit["periastron_time"] in system.conventional:
            yield f"The orbit of {orbit.name} is a circle, so it has no periastron to quote."
        if system.layout.fixed.get(orbit.mass) != 0 or system.sensitivity.weighs:
            continue
        is_timed = orbit.transits or system.times_transits(orbit)
        if is_timed and not (system.sensitivity.in_depth or orbit.on_sky):
            yield Caption(f"Transits alone give no mass, so that of {orbit.name} is taken as 0.")
        else:
            data = "RVs from the primary" if system.sensitivity.in_depth else "Positions"
            yield Caption(
                f"{data} give only the total mass, so that of {orbit.name} is counted with the "
                "primary's."
            )


def _warnings(draft: Draft, influence: Influence | None) -> Iterator[str]:
    parts = remarks_on(draft.system.terms, draft.system.has_dynamics)
    if draft.stored.posterior.prior_only:
        yield "`sampler.prior_only` is set: these are the priors, and the data were not used."
        yield from checked.interactions(draft)
    else:
        causes, kinds = list[str](), set[str]()
        for one in parts:
            causes += (own := list(one.causes(draft)))
            kinds.update(one.explains_tails_of if own else ())
        draft = replace(draft, explained_tails=kinds)
        yield from causes
        yield from checked.interactions(draft)
        yield from general.warnings(draft, harmless_bounds(), explained=bool(causes))
        yield from chain.from_iterable(one.warnings(draft) for one in parts)
        yield from checked.warnings(draft, None if causes else influence)
    for warning in draft.stored.problem.warnings:
        yield Concern(warning, "nothing") if counts_omitted_rows(warning) else warning


def _by_stake(warnings: list[str]) -> Json:
    concerns = [one if isinstance(one, Concern) else Concern(one, "conclusion") for one in warnings]
    ordered = sorted(dict.fromkeys(concerns), key=lambda one: STAKES.index(one.stake))
    doubts: dict[str, list[str]] = {}
    for companion, clause in dict.fromkeys(one.doubt for one in concerns if one.doubt):
        doubts.setdefault(companion, []).append(clause)
    return {
        "warnings": list(map(str, ordered)),
        "warnings_may_change": [one.stake for one in ordered],
        "doubts": doubts,
    }


def _check(stored: Analysed, summary: Json, checks: Checks) -> Influence | None:
    """Adds what the checks find. They need draws that can be trusted, and that the data shaped."""
    if not summary["converged"] or stored.posterior.prior_only:
        return None
    if checks.sensitivity:
        for name, found in sensitivities(stored).items():
            summary["parameters"][name] |= found
        for name in unmeasured_masses(stored):
            summary["parameters"][name]["decided_by"] = "prior"
    influence = Influence(stored)
    if checks.leave_one_out:
        summary["leave_one_out"] = leave_one_out(influence) if influence.names else None
    return influence if influence.names else None


def summarise(
    stored: Analysed,
    verdict: Json,
    name: str,
    search: Json | None = None,
    checks: Checks | None = None,
    n_body: Json | None = None,
) -> Json:
    """From a fit, and the content of its convergence.json and any search.json and n_body.json."""
    system, missing = stored.problem.system, stored.detections.missing
    truth = reported_truth(stored.problem, stored.draws)
    parameters = {one: _parameter(stored, one, verdict["parameters"], truth) for one in stored.best}
    for one, limit in bounds.limits(stored, harmless_bounds()).items():
        parameters[one] = _with_limit(parameters[one], limit)
    summary = {
        "format_version": FORMAT_VERSION,
        "name": name,
        **{key: verdict[key] for key in ("converged", "reasons", "advice")},
        **_by_stake([]),
        "notes": [],
        "companions": [orbit.name for orbit in stored.inside_out],
        "undetected": [orbit.name for orbit in missing],
        "transiting": [one.name for one in stored.inside_out if system.times_transits(one)],
        "best_fit": _best_fit(stored),
        "evidence": _evidence(stored, verdict["converged"]),
        "parameters": parameters,
        "modes": list(_modes(stored, verdict["parameters"])),
        "trend_epoch_mjd": None,
        "data": _data(system),
        "sampler": stored.record["sampler"],
    }
    influence = _check(stored, summary, checks or Checks())
    if n_body is not None:
        summary["n_body"] = n_body_entry(stored, n_body)
    draft = Draft(stored, summary, search)
    parts = remarks_on(system.terms, system.has_dynamics)
    for one_part in parts:
        summary |= one_part.entries(draft)
    summary |= _by_stake(list(_warnings(draft, influence)))
    notes = [
        *chain(_notes(system), *(one.notes(draft) for one in parts)),
        *checked.notes(draft, influence),
    ]
    summary["notes"] = list(map(str, notes))
    summary["table_notes"] = [one.fact for one in notes if isinstance(one, Caption)]
    return summary
