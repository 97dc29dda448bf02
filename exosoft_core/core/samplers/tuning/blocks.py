"""A mixture over some of the coordinates, and how it is fitted anew in each round."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.samplers.tuning.gaps import NOTABLE_GAP, Explorers
from exosoft_core.core.samplers.tuning.mixture import Mixture

COMPONENTS, _NEW, _CALM_ROUNDS = 10, 6, 2
_COUPLED = 0.7


def _bases(groups: dict[int, list[int]], positions: Array) -> dict[int, Array]:
    """An orthonormal basis of each group's columns."""
    centred = positions - positions.mean(axis=0)
    return {moving: np.linalg.qr(centred[:, columns])[0] for moving, columns in groups.items()}


def _move_together(one: Array, other: Array) -> bool:
    """By the highest correlation between any combinations of two bases."""
    return bool(np.linalg.norm(one.T @ other, 2) > _COUPLED)


def coupled(groups: dict[int, list[int]], positions: Array) -> dict[int, list[int]]:
    """The groups of columns, by the orbits that they move, with those joined that move together."""
    bases = _bases(groups, positions)
    pairs = [
        (first, second)
        for first, second in combinations(groups, 2)
        if _move_together(bases[first], bases[second])
    ]
    sets = [{moving} for moving in groups]
    for pair in pairs:
        joined = set().union(*(one for one in sets if one & {*pair}))
        sets = [one for one in sets if not one & joined] + [joined]
    return {sum(one): sorted(column for moving in one for column in groups[moving]) for one in sets}


def partnerships(
    groups: dict[int, list[int]], roaming: dict[int, list[int]], positions: Array
) -> dict[int, list[int]]:
    """Each roaming orbit with any of the groups that must make way for it."""
    bases = _bases(groups | roaming, positions)
    return {
        moving | other: sorted(columns + own)
        for (moving, columns), (other, own) in product(roaming.items(), groups.items())
        if other and _move_together(bases[other], bases[moving])
    }


@dataclass
class Block:
    mixture: Mixture
    explorers: Explorers
    calm_rounds: int = 0
    """How many running have shown no gap. After a few, the explorers rest."""
    acceptance: float = 0.3
    """Of its last independent proposals, or a guess."""

    @property
    def is_calm(self) -> bool:
        return self.calm_rounds >= _CALM_ROUNDS

    @property
    def _is_ragged(self) -> bool:
        """In more dimensions a greedy chain finds larger gaps in any fit."""
        return self.explorers.gap > NOTABLE_GAP + len(self.mixture.columns) / 8

    def refit(self, positions: Array) -> None:
        """To these positions, and to the gaps that its explorers find."""
        mixture, effort = self.mixture, self.explorers.effort
        if self.is_calm:
            self.mixture = mixture.fitted(positions, 2, keep=True)
            return
        count = (_NEW if self._is_ragged else 2) * ((effort + 1) // 2)
        added, explored = self.explorers.report(mixture.floored(), positions, count)
        self.calm_rounds = 0 if self._is_ragged else self.calm_rounds + 1
        covered = np.concatenate([positions, explored])
        most = max(COMPONENTS * effort * (1 + 2 * self._is_ragged), len(mixture) - len(added))
        self.mixture = mixture.pruned(covered[::3], most).joined(added, 0.05).fitted(covered, 3)
