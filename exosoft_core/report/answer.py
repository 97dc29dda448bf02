"""What a report opens with: a sentence for each companion, and the figure that shows them best."""

from collections.abc import Collection

import numpy as np

from exosoft_core.core.model.system import Orbit
from exosoft_core.core.samplers.annealing.signals import FIRM_GAIN, gains
from exosoft_core.report.contributors import prose_on
from exosoft_core.report.phrase import Phrase, joined, number, plain, unit_phrase
from exosoft_core.report.sentences import listed
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording import quoting
from exosoft_core.results.wording.rounding import percentage, significant
from exosoft_core.results.wording.units import JUPITERS
from exosoft_core.summary import count_text

_CLASSES = ("a planet", "a brown dwarf", "a star", "a star or a stellar remnant")
_LEAST_MASSES = (13 / JUPITERS.scale, 0.075, 0.5)
"""Of all but the first: where deuterium burns, where hydrogen does, and a white dwarf's."""
_FEWEST_SIGMAS = 3
_QUANTITIES = {
    "mass": "mass",
    "minimum_mass": "minimum mass",
    "semi_amplitude": "semi-amplitude",
    "radius": "radius",
    "period": "period",
}


class _Companion:
    """As it is in the heaviest mode."""

    def __init__(self, stored: Analysed, summary: Json, orbit: Orbit, gain: float):
        self.stored, self.summary, self.orbit, self.gain = stored, summary, orbit, gain
        self.is_weighed = orbit.name not in summary["undetected"]

    def entry(self, key: str) -> Json | None:
        """None also for a mass that is held at 0, for want of any measure of it."""
        name, summary = f"{self.orbit.name}.{key}", self.summary
        whole = summary["parameters"].get(name)
        if not whole or (whole["fixed"] and not whole["median"]):
            return None
        return quoting.in_mode(summary, summary["modes"][0], name) if summary["modes"] else whole

    @property
    def size_key(self) -> str | None:
        return next((key for key in list(_QUANTITIES)[:3] if self.entry(key)), None)

    def quantity(self, key: str, article: str = "a") -> Phrase:
        name, entry = f"{self.orbit.name}.{key}", self.entry(key)
        assert entry is not None
        whole, unit = self.summary["parameters"][name], quoting.units_of(self.summary)[name]
        if limit := quoting.limit_of(entry):
            link = "under" if limit[0] == "<" else "over"
            value, aside = number(significant(limit[1] * unit.scale, 2)), " (a 95 % limit)"
        else:
            link = "fixed at" if whole["fixed"] else "of"
            value = number(quoting.quoted(entry, unit))
            aside = " (decided by the prior)" * (whole.get("decided_by") == "prior")
        return joined(
            [f"{article} {_QUANTITIES[key]} {link} ", value, " ", unit_phrase(unit), aside]
        )

    @property
    def classes(self) -> list[str]:
        """What it may be, by the 95 % interval of its mass. None if that is too open."""
        key = self.size_key
        entry = self.entry(key) if key in ("mass", "minimum_mass") else None
        if entry is None or self.orbit.name in self.summary.get("doubts", ()):
            return []
        low, high = entry["interval_95"]
        if limit := quoting.limit_of(entry):
            low, high = (0, limit[1]) if limit[0] == "<" else (limit[1], np.inf)
        first, last = np.searchsorted(_LEAST_MASSES, [low, high]).tolist()
        return [] if first == 0 and last > 1 else [*_CLASSES[first : min(last, 2)], _CLASSES[last]]

    def _described(self, keys: list[str]) -> list[Phrase | str]:
        classes, quantities = self.classes, [*map(self.quantity, keys)]
        if not classes:
            return ["has ", listed(quantities)]
        nature = f"is {' or '.join(classes)}"
        if keys[0] == "mass" or classes[-1] in _CLASSES[2:]:  # a tilt would leave a star a star
            return [f"{nature} with ", listed(quantities)]
        return [f"{nature} by ", self.quantity(keys[0], "its"), ", with ", listed(quantities[1:])]

    def _sigmas(self) -> float:
        """How far its pull is from none. 0 where that was not left to the data."""
        declared = self.stored.problem.system.layout.free.get(self.orbit.strength)
        entry = self.entry("semi_amplitude") or self.entry("mass")
        if not declared or declared.measured or not entry or quoting.limit_of(entry):
            return 0.0
        entry = entry.get("peaks", [entry])[0]
        return float(entry["median"] / (entry["median"] - entry["interval_68"][0]))

    @property
    def certainty(self) -> list[str]:
        stored, summary, orbit = self.stored, self.summary, self.orbit
        system, clauses = stored.problem.system, []
        if system.times_transits(orbit):
            clauses.append("its transits are seen")
        elif system.has_own_data(orbit):
            clauses.append("it is seen directly")
        if not self.is_weighed:
            clauses.append("its mass is not detected")
        elif (sigmas := self._sigmas()) >= _FEWEST_SIGMAS:
            clauses.append(
                f"its pull is measured at {significant(sigmas, 2 - (sigmas < 10))} sigma"
            )
        signals = summary.get("search", {}).get("signals", ())
        if found := [one for one in signals if one["companion"] == orbit.name]:
            chance = count_text.chance_text(found[0]["false_inclusion"]).replace("<", "under")
            clauses.append(f"the probability that nothing is at that period is {chance}")
        elif self.gain < FIRM_GAIN:
            clauses.append("noise could make so weak a signal at some period, which `search` tests")
        return clauses

    def sentence(self) -> Phrase:
        name, summary = self.orbit.name, self.summary
        size = [self.size_key] if self.size_key else []
        if not (self.is_weighed or self.stored.problem.system.has_own_data(self.orbit)):
            limits = joined(["; the data allow ", *map(self.quantity, size)]) if size else ""
            return joined([f"{name} is not detected", limits, "."])
        keys = [*size, *(key for key in ("radius", "period") if self.entry(key))]
        parts: list[Phrase | str] = [f"{name} ", *self._described(keys)]
        if modes := summary["modes"]:
            weight = percentage(modes[0]["weight"])
            parts.append(f", in the likeliest of {len(modes)} solutions ({weight} %)")
        if certainty := self.certainty + ["the data give no mass"] * (not size):
            parts.append(f"; {', and '.join(certainty)}")
        if doubts := summary.get("doubts", {}).get(name):
            parts.append(f"{', ' if certainty else '; '}but it {', and '.join(doubts)}")
        return joined([*parts, "."])


def _of_no_companion(summary: Json) -> Phrase:
    limits = [one for one in summary.get("residual_search", ()) if one["limits"]]
    opening = "The search finds no companion." if "search" in summary else "No companion is fitted."
    return plain(" ".join([opening, *map(count_text.limit_sentence, limits[:1])]))


def answer(stored: Analysed, summary: Json) -> list[Phrase]:
    """A sentence for each companion. There are none of draws that are not the posterior's."""
    if not summary["converged"] or stored.posterior.prior_only:
        return []
    if not (orbits := stored.problem.system.orbits):
        return [_of_no_companion(summary)]
    gain = gains(stored.posterior, stored.representative_point[None])[0]
    return [
        _Companion(stored, summary, orbit, gain[orbits.index(orbit)]).sentence()
        for orbit in stored.inside_out
    ]


def lead_figure(stored: Analysed, drawn: Collection[str]) -> str | None:
    """Where nothing is found, what the data rule out shows that best."""
    ranked = sorted(one.lead_figure(stored) for one in prose_on(stored) if one.lead_figure)
    names = ["detection_limits"] * (not stored.detections.found) + [name for _, name in ranked]
    return next((name for name in [*names, *drawn] if name in drawn), None)


def warnings_by_stake(summary: Json) -> dict[str, list[str]]:
    """Under their headings, in order. An older summary does not say what is at stake."""
    headings = {
        "conclusion": "These may change a conclusion",
        "value": "These may move a value or its error",
        "nothing": "These are worth a look",
    }
    stakes = summary.get("warnings_may_change") or ["conclusion"] * len(summary["warnings"])
    grouped: dict[str, list[str]] = {}
    for stake, warning in zip(stakes, summary["warnings"], strict=True):
        grouped.setdefault(headings[stake], []).append(warning)
    return grouped
