"""The warnings that only count empty or unwanted rows.

Warnings are stored as text, so the summary knows these by their wording, which is kept here.
"""

_SKIPPED, _LEFT_OUT = "skipped, having no ", " rows {} left out: "


def skipped(missing: str) -> str:
    return f"{_SKIPPED}{missing}."


def left_out(count: int, total: int, reasons: str) -> str:
    return f"{count:,} of {total:,}{_LEFT_OUT.format('is' if count == 1 else 'are')}{reasons}."


def counts_omitted_rows(warning: str) -> bool:
    return any(words in warning for words in (_SKIPPED, *map(_LEFT_OUT.format, ("is", "are"))))
