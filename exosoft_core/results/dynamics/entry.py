"""The key `dynamics` of summary.json."""

from math import hypot

import numpy as np

from exosoft_core.core.model.system import System
from exosoft_core.core.motion.n_body import NBody
from exosoft_core.core.orbits.constants import DAYS_PER_YEAR
from exosoft_core.results.affordable import draws_within
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.dynamics.libration import resonances
from exosoft_core.results.dynamics.periods import mean_periods_days
from exosoft_core.results.percentiles import percentiles
from exosoft_core.results.store.documents import Json

_DRAWS, _FEWEST_DRAWS, _SECONDS = 512, 256, 0.2


def _planes(system: System, is_flat: bool) -> Json:
    """What the fit took for granted, as no data and no setting gave it."""

    def held(key: str) -> list[str]:
        implied, tied = system.layout.implied, system.layout.tied
        return [one.name for one in system.orbits if tied.get(one[key], one[key]) in implied]

    return {
        "coplanar": is_flat,
        "edge_on": held("inclination"),
        "node_at_0": held("ascending_node"),
    }


def _beside_keplerian(found: Json | None, evidence: Json) -> Json | None:
    if found is None:
        return None
    entry = {key: found[key] for key in ("ln_evidence", "error", "ln_likelihood")}
    entry |= dict.fromkeys(("ln_bayes_factor", "ln_bayes_factor_error"))
    if None not in (evidence["ln_evidence"], found["ln_evidence"]):
        entry["ln_bayes_factor"] = evidence["ln_evidence"] - found["ln_evidence"]
        entry["ln_bayes_factor_error"] = hypot(evidence["error"], found["error"])
    return entry


def _mean_periods(stored: Analysed) -> Json:
    """In the heaviest mode, of the companions of which the data tell something."""
    system = stored.problem.system
    rows = stored.in_heaviest_mode(draws_within(system, _SECONDS, _DRAWS, _FEWEST_DRAWS))
    years = mean_periods_days(stored.posterior, stored.points[rows]) / DAYS_PER_YEAR
    years = years[:, np.isfinite(years).all(axis=0)]
    return {
        orbit.name: {"unit": "yr", **percentiles(years[system.orbits.index(orbit)])}
        for orbit in stored.inside_out
        if orbit in stored.detections.found and years.size
    }


def dynamics_entry(stored: Analysed, evidence: Json) -> Json:
    """`evidence` is that key of the summary."""
    system, record = stored.problem.system, stored.record.get("dynamics", {})
    is_pulled = len(system.orbits) > 1
    assert isinstance(system.motion, NBody)
    return {
        "epoch_mjd": system.reference_mjd,
        "elements": "osculating Jacobi",
        "step_days": system.motion.step_days,
        "halving": record.get("halving"),
        "keplerian": _beside_keplerian(record.get("keplerian"), evidence),
        "ln_evidence_without": record.get("without", {}),
        "planes": _planes(system, system.motion.is_flat),
        "mean_periods": _mean_periods(stored) if stored.detections.found and is_pulled else {},
        "resonances": resonances(stored),
    }
