"""What the `methods` module of a kind of measurement, of the noise or of counting writes with.

Such a module may have any of these:

- `data(stored)`: a phrase for what was fitted;
- `likelihood(stored)`: a sentence in place of "The likelihood is Gaussian", with no full stop;
- `sentences(stored, summary)`: further sentences of the methods text;
- `tables(stored, summary)`: by the stem of their files, lists of tables for tables/ and the report;
- `files(stored, summary)`: by name, the text of further files of tables/;
- `residual_columns(stored)`: by name, a number for each value of `stored.residuals`;
- `PARAMETERS`: by key, the words that follow "we also fitted";
- `COLUMNS`: the name for people of each column of values;
- `EPOCHS`: the column that dates a column of values, where that is not `time`;
- `NAMED_BY`: the text column that says, row by row, what a column of values holds;
- `ARTICLES`: the papers that only it cites.
"""

from collections.abc import Sequence

import numpy as np

from exosoft_core.report.phrase import Phrase, joined
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.wording.units import date_text

Sentence = Sequence[Phrase | str]


def listed(items: Sequence[Phrase | str]) -> Phrase:
    return joined([joined(items[:-1], ", "), " and " * (len(items) > 1), items[-1]])


def counted(count: int, one: str, many: str) -> str:
    return f"one {one}" if count == 1 else f"{count} {many}"


def rows_phrase(stored: Analysed, kind: str, one: str, many: str) -> Phrase:
    """As "56 radial velocities (HIRES; 1996 to 2015)"."""
    rows = stored.problem.observations.of_kind(kind)
    years = dict.fromkeys(date_text(mjd, "%Y") for mjd in (rows["time"].min(), rows["time"].max()))
    instruments = listed(np.unique(rows["instrument"]).tolist())
    return joined([counted(len(rows), one, many), " (", instruments, f"; {' to '.join(years)})"])
