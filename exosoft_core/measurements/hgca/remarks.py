"""What the summary says of the Hipparcos-Gaia proper motions."""

from collections.abc import Iterator

from exosoft_core.measurements.hgca.core.term import SAFE_PERIOD_IN_SPANS, proper_motions
from exosoft_core.summary.remarks import Draft, Remarks, changing

_NEEDED = {"Hipparcos": "the star's Hipparcos file", "Gaia": "its forecast from GOST"}


def warnings(draft: Draft) -> list[str]:
    term = proper_motions(draft.system.terms)
    limits = {
        mission: SAFE_PERIOD_IN_SPANS * span
        for mission, span, scans in zip(_NEEDED, term.spans_yr, term.scans, strict=True)
        if not len(scans)
    }

    def short_periods(medians: dict[str, float]) -> Iterator[str]:
        for name in draft.system.companions:
            period = medians[f"{name}.period"]
            if missions := [mission for mission, limit in limits.items() if period < limit]:
                yield (
                    f"{name}: a period of {period:.3g} yr is under {limits[missions[0]]:.1f} yr, "
                    f"where the {' and '.join(missions)} proper motions depend on the scan dates "
                    "and the average over a mission's span is a poor model. Give "
                    f"{' and '.join(_NEEDED[one] for one in missions)} as `kind: hgca_scans`, or "
                    "check the mass against a fit without `hgca`."
                )

    return changing("value", draft.in_any_mode(short_periods))


REMARKS = Remarks(warnings=warnings)
