"""A set of draws from every replica, with the quantities that follow from them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.model.quantities import Quantities
from exosoft_core.core.samplers.diagnostics import (
    RHAT_LIMIT,
    examine,
    is_constant,
    on_a_line,
    split_rhat,
)
from exosoft_core.core.samplers.evidence import Evidence, bridge, excesses, offers
from exosoft_core.core.samplers.replicas import Replicas
from exosoft_core.core.samplers.tuning.tuned import Tuned

_MARGIN = 1.001
"""The verdict is on the stored draws, whose angles have been rounded once more."""


class Health(NamedTuple):
    ess: float
    slowest: str
    disputed: bool


@dataclass(frozen=True)
class Draws:
    """Arrays are [replica, draw]. A replica's chains follow one another, each in its own order."""

    replicas: Replicas
    tuned: list[Tuned]
    points: Array
    log_likelihood: Array

    @property
    def flat_points(self) -> Array:
        return self.points.reshape(self.log_likelihood.size, self.points.shape[2])

    @cached_property
    def quantities(self) -> Quantities:
        return Quantities(self.replicas.posterior, self.flat_points)

    @cached_property
    def values(self) -> dict[str, Array]:
        """Every reported quantity, with the linear terms drawn back."""
        replicas, quantities = self.replicas, self.quantities

        def derive(replica: int) -> dict[str, Array]:
            points = self.points[replica]
            return quantities(
                points,
                replicas.posterior.draw_linear(points, replicas.generator("linear", replica)),
            )

        parts = replicas.map(derive, range(replicas.count))
        return {name: np.array([part[name] for part in parts]) for name in parts[0]}

    @cached_property
    def health(self) -> Health:
        def look(name: str) -> tuple[float, bool]:
            found = examine(on_a_line(name, self.values[name]))
            return found.ess, found.disputed

        names = [name for name, values in self.values.items() if not is_constant(values)]
        if not names:
            return Health(self.log_likelihood.size, "", False)
        sizes, disputes = zip(*self.replicas.map(look, names), strict=True)
        return Health(min(sizes) / _MARGIN, names[int(np.argmin(sizes))], any(disputes))

    def drift(self, chains: int) -> bool:
        """Whether the verdict would fault the R-hat of any quantity, given this many chains."""

        def look(name: str) -> bool:
            draws = self.values[name]
            return not is_constant(draws) and (
                split_rhat(on_a_line(name, draws), chains) > 1 + (RHAT_LIMIT - 1) / _MARGIN
            )

        return any(self.replicas.map(look, list(self.values)))

    @cached_property
    def evidences(self) -> list[Evidence]:
        """Each replica's own."""
        if not self.tuned:  # nothing is sampled, and the linear terms are integrated exactly
            return [Evidence(float(self.log_likelihood.flat[0]), 0.0)] * self.replicas.count

        def estimate(replica: int) -> Evidence:
            generator = self.replicas.generator("evidence", replica)
            proposal = self.tuned[replica].proposal
            own = excesses(proposal, self.points[replica], self.log_likelihood[replica])
            if not proposal.offered:  # the chains are examined many times, with the same seed
                proposal.offered.append(offers(proposal, generator))
            return bridge(own, proposal.offered[0])

        return self.replicas.map(estimate, range(self.replicas.count))


@dataclass(frozen=True)
class Outcome:
    """What a sampler hands back."""

    draws: Draws
    record: dict[str, Any]
    """How the run went, in JSON's types. `limit` says which limit ended it, if any did."""
    chi2_maps: dict[str, Array]
