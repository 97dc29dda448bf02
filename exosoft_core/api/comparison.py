"""Rival models of one star, from Python."""

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from astropy.table import Table

from exosoft_core.api.result import Result
from exosoft_core.api.result_folder import find_fit
from exosoft_core.errors import InputError
from exosoft_core.report.columns import columns_of
from exosoft_core.report.ranking import conclusion
from exosoft_core.results import comparison

Fit = Result | str | PathLike[str]


def _labelled(given: tuple[Any, ...]) -> dict[str, Fit]:
    if len(given) == 1 and isinstance(given[0], Mapping):
        labelled = {str(label): one for label, one in given[0].items()}
    else:
        fits = given[0] if len(given) == 1 and isinstance(given[0], list | tuple) else given
        labels = [one.name if isinstance(one, Result) else str(one) for one in fits]
        if len(set(labels)) < len(labels):  # variants of a star often share its name
            labels = [f"{label} ({place})" for place, label in enumerate(labels, start=1)]
        labelled = dict(zip(labels, fits, strict=True))
    if len(labelled) < 2 or not all(
        isinstance(one, Result | str | PathLike) for one in labelled.values()
    ):
        raise InputError(
            "compare: give two or more results, names of targets or folders of results; or one "
            "dict of them, by label."
        )
    return labelled


def compare(*fits: Fit | Sequence[Fit] | Mapping[str, Fit]) -> Table:
    """The evidences of fits to the same data, the likeliest first.

    Each is a result, a target's name or a folder of results. One dict of them gives their labels.
    """
    summaries = {
        label: (one if isinstance(one, Result) else find_fit(one)).summary
        for label, one in _labelled(fits).items()
    }
    models = comparison.compare(summaries)
    if not all(model["converged"] for model in models):
        warnings.warn(conclusion(models), stacklevel=2)
    return Table(columns_of(models), meta={"conclusion": conclusion(models)})
