"""The draws that survive, from n_body.json to the summary and back. Needs no REBOUND."""

from dataclasses import replace

import numpy as np

from exosoft_core.errors import InputError
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.percentiles import continuous, percentiles
from exosoft_core.results.store.documents import Json

FILE = "n_body.json"
MOST_DRIFT = 0.3
"""A draw has not survived once a semi-major axis has changed by more than this share."""
FEWEST = 20
"""With fewer survivors than this there are no intervals or figures of them."""
_TIMES = np.geomspace(1e-4, 1, 41)


def n_body_entry(stored: Analysed, outcome: Json) -> Json:
    """The key `n_body` of summary.json."""
    if outcome["skipped"]:
        return {"skipped": outcome["skipped"]}
    rows, duration = np.array(outcome["draws"]), outcome["duration_yr"]
    lifetimes = np.nan_to_num(np.array(outcome["lifetimes_yr"], dtype=float), nan=np.inf)
    alive, marks = rows[lifetimes > duration], np.full(stored.log_likelihood.size, ".")
    marks[rows], marks[alive] = "0", "1"
    names = stored.draws if len(alive) >= FEWEST else {}
    return {key: outcome[key] for key in ("skipped", "departure", "duration_yr")} | {
        "integrated": len(rows),
        "survivors": len(alive),
        "parameters": {name: percentiles(continuous(stored, name, alive)) for name in names},
        "survival": {
            "years": (duration * _TIMES).tolist(),
            "share": np.mean(lifetimes > duration * _TIMES[:, None], axis=1).tolist(),
        },
        "flags": "".join(marks),
    }


def survival_flags(summary: Json) -> np.ma.MaskedArray:
    """For each draw whether it survives, masked where it was not integrated."""
    found = summary.get("n_body", {"skipped": "add `checks: {n_body: true}`, and run again"})
    if found["skipped"]:
        raise InputError(f"no draws of {summary['name']} were integrated: {found['skipped']}.")
    marks = np.array(list(found["flags"]))
    return np.ma.MaskedArray(marks == "1", mask=marks == ".")


def only_survivors(stored: Analysed, summary: Json) -> Analysed:
    """The same fit with only those draws."""
    alive = survival_flags(summary).filled(False)
    draws, unreported = (
        {name: one.ravel()[alive][None] for name, one in arrays.items()}
        for arrays in (stored.draws, stored.unreported)
    )
    likelihood = stored.log_likelihood.ravel()[alive]
    return replace(
        stored,
        draws=draws,
        unreported=unreported,
        log_likelihood=likelihood[None],
        best_point=stored.points[alive][likelihood.argmax()],
    )
