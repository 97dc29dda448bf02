"""What a target says of its system, as plain data that has been validated."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

TIED_IN_PROCESSES = (
    *("amplitude", "period", "decay", "smoothness"),
    *("quality", "quality_excess", "harmonic_fraction"),
)
TIED_IN_INSTRUMENTS = (
    *("jitter", "astrometric_jitter", "plate_scale", "true_north"),
    *("flux_jitter", "q1", "q2", "dilution", "timing_jitter"),
)


@dataclass(frozen=True)
class Parameter:
    """A fixed value, or a shape, a Gaussian measurement and bounds that multiply."""

    fixed: float | None = None
    prior: str | None = None
    constants: dict[str, float] = field(default_factory=dict)
    measured: tuple[float, float] | None = None
    range: tuple[float, float] | None = None
    start: float | None = None
    same_as: str | None = None
    ratio_to: str | None = None
    ratio: float | None = None
    spread: float | None = None

    def __post_init__(self) -> None:
        # A whole number would make arrays of integers, which truncate what is put in them.
        for key in ("fixed", "start", "measured", "range"):
            if (given := getattr(self, key)) is not None:
                exact = tuple(map(float, given)) if isinstance(given, Sequence) else float(given)
                object.__setattr__(self, key, exact)

    @property
    def tied_to(self) -> str | None:
        return self.same_as or self.ratio_to


class Given(dict[str, Any]):
    """Nested maps with a target's own keys. A key that is left out may also hold None."""

    def at(self, *path: str) -> Any:
        found: Any = self
        for key in path:
            found = found.get(key) if found else None
        return found

    def parameter(self, *path: str) -> Parameter | None:
        found: Parameter | None = self.at(*path)
        return found

    def section(self, *path: str) -> "Given":
        return Given(self.at(*path) or {})

    def of_instrument(self, instrument: str, *path: str) -> Any:
        """An instrument's own setting, or else the default one."""
        found = (self.at("instruments", name, *path) for name in (instrument, "default"))
        return next((given for given in found if given is not None), None)
