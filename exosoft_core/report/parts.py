"""The `methods` modules. `sentences.py` lists what each may offer."""

from collections.abc import Iterator
from typing import Any

from exosoft_core.arrays import Array
from exosoft_core.measurements.kinds import kind_parts
from exosoft_core.report import check_references
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.roles import merged, offered

PARTS = kind_parts("prose") | {"checks": check_references}


def answers(function: str, stored: Analysed, *arguments: Any) -> Iterator[Any]:
    """What each module that bears on this fit returns, unless that is nothing."""
    for ask in offered(PARTS, function, stored.problem.system.terms):
        if answer := ask(stored, *arguments):
            yield answer


def gathered(function: str, stored: Analysed, *arguments: Any) -> dict[str, Any]:
    """Answers that are dictionaries, as one."""
    found = answers(function, stored, *arguments)
    return {key: one for answer in found for key, one in answer.items()}


def declared(table: str) -> dict[str, Any]:
    return merged(PARTS, table)


def epochs(stored: Analysed) -> Array:
    """The MJD of each value of `stored.residuals`."""
    rows, fitted = stored.problem.observations, stored.residuals
    mjd: Array = rows["time"][fitted.row]
    for column, dates in declared("EPOCHS").items():
        own = fitted.column == column
        mjd[own] = rows[dates][fitted.row[own]]
    return mjd


def quantities(stored: Analysed) -> list[str]:
    """What each value of `stored.residuals` is: its column, or the name that its row gives it."""
    rows, fitted, named_by = stored.problem.observations, stored.residuals, declared("NAMED_BY")
    return [
        str(rows[named_by[column]][row] if column in named_by else column)
        for row, column in zip(fitted.row, fitted.column, strict=True)
    ]
