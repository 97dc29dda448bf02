"""What a system's prior assumes of its parameters together."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from exosoft_core.core.priors.declaration import declare
from exosoft_core.core.priors.given import TIED_IN_INSTRUMENTS, Parameter

PLANE = ("inclination", "ascending_node")


def joined_sets(names: Iterable[str], groups: Iterable[Collection[str]]) -> list[list[str]]:
    """The names in order, in sets that each hold the whole of any group that they touch."""
    names = list(names)
    sets = {name: {name} for name in names}
    for group in groups:
        whole = set[str]().union(*(sets[name] for name in group))
        sets.update(dict.fromkeys(whole, whole))
    ordered = (tuple(one for one in names if one in sets[name]) for name in names)
    return [list(one) for one in dict.fromkeys(ordered)]


def period_range(name: str, given: Parameter | None) -> tuple[float, float]:
    given = given or Parameter()
    if given.fixed is not None:
        return given.fixed, given.fixed
    return declare(f"{name}.period", "period", given, lambda _: None).plausible_range


class Plane(NamedTuple):
    companions: tuple[str, ...]
    spread: float
    """In degrees. 0 is exact."""


class Stability(NamedTuple):
    criterion: str
    gap_in_hill_radii: float


@dataclass(frozen=True)
class Ties:
    equal: dict[str, list[list[str]]] = field(default_factory=dict)
    """By key, the sets of companions or instruments in which it has one value."""
    ratios: dict[str, Parameter] = field(default_factory=dict)
    """By companion, the tie of its period to another's. A leader precedes its followers."""
    coplanar: tuple[Plane, ...] = ()
    stability: Stability | None = None
    observable_prior: dict[str, str] = field(default_factory=dict)
    """By companion, the form of its observable-based prior."""
    processes: dict[str, list[list[str]]] = field(default_factory=dict)
    """As `equal`, of the processes of the noise."""

    @property
    def tilts(self) -> dict[str, tuple[str, float]]:
        """By companion, the one from whose plane it is tilted, and the spread in degrees."""
        return {
            name: (first, spread)
            for (first, *others), spread in self.coplanar
            for name in others * bool(spread)
        }

    @property
    def companions(self) -> set[str]:
        """Those that any tie, or the observable-based prior, singles out."""
        keys = self.equal.keys() - TIED_IN_INSTRUMENTS
        equal = (members for key in keys for members in self.equal[key])
        leaders = {str(one.ratio_to) for one in self.ratios.values()}
        return leaders.union(self.ratios, self.observable_prior, *equal, *self.planes())

    def without(self, name: str) -> "Ties":
        """The shared values and planes of the other companions."""
        equal = {
            key: [rest for one in sets if len(rest := [*filter(name.__ne__, one)]) > 1]
            for key, sets in self.equal.items()
        }
        planes = (Plane((*filter(name.__ne__, one),), spread) for one, spread in self.coplanar)
        coplanar = tuple(one for one in planes if len(one.companions) > 1)
        return Ties(equal, coplanar=coplanar, processes=self.processes)

    def sets_by_name(self) -> dict[str, str]:
        """By the full name of a parameter, a label that all those which equal it share."""
        labels: dict[str, str] = {}
        for key, sets in (*self.equal.items(), *self.processes.items()):
            for members in sets:
                for ending in (key, "minimum_mass") if key == "mass" else (key,):
                    labels |= {f"{name}.{ending}": f"{members[0]}.{ending}" for name in members}
        return labels

    def planes(self) -> Iterator[Collection[str]]:
        """The sets in which one orbit's place on the sky tells of the others'."""
        yield from (plane.companions for plane in self.coplanar)
        yield from self.equal.get("ascending_node", ())
