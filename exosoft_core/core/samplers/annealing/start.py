"""An earlier fit of the same data, from which a fit with more companions can begin."""

from typing import NamedTuple

from exosoft_core.arrays import Array
from exosoft_core.core.model.posterior import Posterior


class Start(NamedTuple):
    posterior: Posterior
    points: Array
    """Its draws, as [replica, draw, parameter]. Each replica begins from its own."""
    evidence_to_beat: float = -float("inf")
    """The ln evidence under which the new fit will not be chosen."""
