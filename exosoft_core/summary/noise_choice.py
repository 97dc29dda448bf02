"""What the summary says of the choice that `noise: auto` made, in words that the report shares."""

from collections.abc import Iterator
from math import exp, log

from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.quoting import aligned, paragraphs
from exosoft_core.results.wording.rounding import significant
from exosoft_core.summary.count_text import Rows, chance_text, evidence_text
from exosoft_core.summary.remarks import Draft, Remarks

_MOST_ODDS, _MOST_ROWS = 1e6, 6


def entries(draft: Draft) -> Json:
    choice = (draft.search or {}).get("noise")
    return {"noise_choice": choice} if choice else {}


def _odds_text(rival: Json) -> str:
    if rival["ln_odds_against"] > log(_MOST_ODDS):
        return "more than a million to 1"
    about = "about " * (rival["sampled"] == "no")
    return f"{about}{significant(exp(rival['ln_odds_against']), 2)} to 1"


def verdict(choice: Json) -> str:
    """The model chosen, and its odds over the next best and over white noise."""
    chosen, *rivals = choice["models"]
    named = [one for one in rivals if one is rivals[0] or one["description"] == "white noise"]
    odds = " and ".join(f"{_odds_text(one)} over {one['description']}" for one in named)
    return chosen["description"] + (
        f", by odds of {odds}" if odds else ", the only model that suits these data"
    )


def rule(choice: Json) -> str:
    return f"Each addition to white noise has prior odds of 1 to {choice['feature_odds']:g}."


def model_rows(choice: Json) -> Rows:
    return [["Noise", "ln evidence", "Probability"]] + [
        [one["description"], evidence_text(one), chance_text(one["probability"])]
        for one in choice["models"][:_MOST_ROWS]
    ]


def notes(draft: Draft) -> Iterator[str]:
    if choice := draft.summary.get("noise_choice"):
        keys = " and ".join(f"`{line}`" for line in choice["yaml"].splitlines())
        yield f"`noise: auto` chose {verdict(choice)}. To keep that, merge {keys} into the target."


def lines(summary: Json) -> list[str]:
    if not (choice := summary.get("noise_choice")):
        return []
    return [*aligned(model_rows(choice)), *paragraphs([rule(choice)])]


REMARKS = Remarks(entries=entries, notes=notes, lines=lines)
