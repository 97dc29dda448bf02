"""What the summary says of the search, of the residuals' signals and of the detection limits."""

from collections.abc import Iterator

from exosoft_core.counting.peaks import FALSE_ALARM
from exosoft_core.counting.residual_signals import search_residuals
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.quoting import aligned, paragraphs
from exosoft_core.results.wording.rounding import significant
from exosoft_core.summary import count_text
from exosoft_core.summary.remarks import Concern, Draft, Remarks, doubting

_DOUBTFUL, _REDUNDANT = 0.05, 1.25
_ADVICE = {
    "activity": "Consider a model of the activity: `noise: auto` chooses one.",
    "alias": "More data, at other times, would tell; `search.period` can leave a period out.",
    "step": "Part the instrument with `split`, or set `noise: auto`.",
    "trend": "Its period and its mass rest on the priors; consider a `trend`.",
}


def entries(draft: Draft) -> Json:
    found: Json = {"residual_search": search_residuals(draft.stored)}
    if draft.search and draft.search["up_to"]:
        elsewhere = ("format_version", "noise")
        found["search"] = {key: one for key, one in draft.search.items() if key not in elsewhere}
    return found


def _in_residuals(entry: Json, searched: bool) -> Iterator[str]:
    for one in entry["signals"]:
        shape = f"a signal at {count_text.period_text(one['period_days'])} d"
        if one["period_days"] > entry["span_days"]:
            shape = f"a drift, like part of a wave of {significant(one['period_days'], 2)} d"
        parts = [
            f"The residuals of {count_text.whose(entry)} hold {shape}, with an amplitude of "
            f"{significant(one['amplitude'], 2)} {entry['unit']} (false-alarm probability "
            f"{count_text.alarm_text(one)})."
        ]
        if aliases := " or ".join(map(count_text.period_text, one["aliases_days"])):
            parts.append(f"Its alias at {aliases} d fits almost as well.")
        if one["remarks"]:
            parts.append(f"Take care: {'; '.join(one['remarks'])}.")
        if one is entry["signals"][-1]:
            if entry["highest_left"]["false_alarm"] < FALSE_ALARM:
                parts.append("There may be more.")
            parts.append(
                "The search did not take this for a companion, so it may be correlated noise."
                if searched
                else "Until the model holds what is left, the fit may be biased: add a companion, "
                "`search`, a `trend` or a model of the `noise`."
            )
        yield " ".join(parts)


def _of_counts(search: Json, budget: float) -> Iterator[str]:
    chosen, counts = search["chosen"], search["counts"]
    if search["ended_by"] == "budget":
        yield (
            "The search used up its budget of work, so this is its best answer so far. It left "
            f"undecided: {'; '.join(search['undecided'])}. Raise `sampler.budget` from {budget:g}, "
            "which carries it on from there."
        )
    if search["ended_by"] == "up_to" and search["up_to"]:
        yield (
            f"The search ended at `search.up_to`, {search['up_to']}, before it had shown that "
            "further companions do not help. There may be more: raise it, which repeats no work."
        )
    for count in (row["count"] for row in counts if row["ln_evidence"] is None):  # of old results
        fit = f"The search's fit with {count} added did not converge, so its evidence is unknown"
        if count > chosen:
            yield (
                f"{fit}, and is no evidence against that many. There may be more than {chosen}, "
                "and the false inclusion probabilities are rough. Run the search again, which "
                "now weighs every count."
            )
        elif count == chosen - 1:
            yield f"{fit}. If it missed its best mode, {count} may be enough."


def _of_signals(search: Json) -> Iterator[str]:
    for one in search["signals"]:
        name, period = one["companion"], count_text.period_text(one["period_days"])
        chance, kind = count_text.chance_text(one["false_inclusion"]), one["looks_like"]
        reasons = "; ".join(one["reasons"])
        if name is None:
            yield Concern(
                f"A further signal at {period} d is more likely than not (false inclusion "
                f"probability {chance}), but too weak to be counted."
                + f" It may be no companion: {reasons}."
                * (kind != "planet"),
                "nothing",
            )
        elif kind != "planet":
            looks = {"alias": "an alias", "trend": "a trend", "step": "a step"}.get(kind, kind)
            yield doubting(
                name,
                f"looks like {looks}, and may be no companion",
                f"{name}, at {period} d, looks like {looks}, and may be no companion: {reasons}. "
                f"{_ADVICE[kind]}",
            )
        elif one["false_inclusion"] > _DOUBTFUL:
            yield doubting(
                name,
                "may have another period",
                f"The data need {name}, but leave its period in doubt: the false inclusion "
                f"probability at {period} d is {chance}.",
            )


def warnings(draft: Draft) -> Iterator[str]:
    search = draft.search
    if search:
        yield from _of_counts(search, draft.summary["sampler"].get("budget", 1))
        yield from _of_signals(search)
    for entry in draft.summary["residual_search"]:
        yield from _in_residuals(entry, bool(search and search["ended_by"] == "no_gain"))


def notes(draft: Draft) -> Iterator[str]:
    for entry in draft.summary["residual_search"]:
        if entry["redundancy"] > _REDUNDANT:
            yield (
                f"Within a night the residuals of {count_text.whose(entry)} move together, so that "
                f"{entry['redundancy']:.1f} rows are worth one. The periodogram and the detection "
                "limits allow for that; the fit's intervals and evidence do not. Bin each night, "
                "or model it under `noise`."
            )


def lines(summary: Json) -> list[str]:
    blocks = []
    if search := summary.get("search"):
        rule = (
            f"The search adds {search['chosen']} companion(s): each must earn a "
            f"Bayes factor of {search['bayes_factor']:g}."
        )
        blocks.append([*paragraphs([rule]), *aligned(count_text.count_rows(search))])
        if search["signals"]:
            blocks.append(aligned(count_text.signal_rows(search)))
    for entry in summary.get("residual_search", ()):
        other = "other " * bool(entry["signals"])
        left = f"The residuals of {count_text.whose(entry)} hold no {other}significant signal."
        texts = [left] * (entry["highest_left"]["false_alarm"] >= FALSE_ALARM)
        texts += [count_text.limit_sentence(entry)] if entry["limits"] else []
        blocks += [paragraphs([" ".join(texts)])] if any(texts) else []
    return [line for block in blocks for line in ("", *block)][1:]


REMARKS = Remarks(entries=entries, warnings=warnings, notes=notes, lines=lines)
