"""How the report speaks of indicators."""

import numpy as np

from exosoft_core.report.phrase import Phrase
from exosoft_core.report.sentences import Prose, rows_phrase
from exosoft_core.results.analysis.analysed import Analysed

NAMED_BY = {"value": "indicator"}
PARAMETERS = {"level": "the indicators' levels", "scatter": "the indicators' jitter"}


def data(stored: Analysed) -> Phrase:
    names = ", ".join(np.unique(stored.problem.system.terms["indicator"].rows["indicator"]))
    return rows_phrase(stored, "indicator", f"measurement of {names}", f"measurements of {names}")


PROSE = Prose(data=data, parameters=PARAMETERS, named_by=NAMED_BY)
