"""`auto`: independent proposals from the fitted mixture, with local moves between them."""

from dataclasses import replace

import numpy as np

from exosoft_core.arrays import Array
from exosoft_core.core.samplers.chains.coupled import advance_coupled, advance_directly
from exosoft_core.core.samplers.chains.method import Advance, Method, State
from exosoft_core.core.samplers.tuning.allotment import reallotted
from exosoft_core.core.samplers.tuning.mending import mended
from exosoft_core.core.samplers.tuning.processes import with_process_moves
from exosoft_core.core.samplers.tuning.tuned import Tuned


class Independence(Method):
    most_thinning = (16, 48, 128, 512)

    @property
    def steps_per_pass(self) -> int:
        return len(self.tuned.proposal.moves)

    @property
    def mixes_slowly(self) -> bool:
        return self.tuned.proposal.has_parts

    @property
    def frees_stuck_chains(self) -> bool:
        return self.tuned.coordinates.is_coupled

    def mended(self, points: Array, log_likelihood: Array) -> Tuned:
        if self.frees_stuck_chains:
            return self.tuned
        proposal = mended(self.tuned.proposal, points, log_likelihood)
        return replace(self.tuned, proposal=reallotted(proposal, points))

    def reinforced(self, points: Array, generator: np.random.Generator) -> Tuned:
        if self.tuned.proposal.stand_in:  # whose moves must stay a palindrome
            return self.tuned
        proposal = with_process_moves(self.tuned.proposal, points, generator)
        return replace(self.tuned, proposal=proposal)

    def advance(self, state: State, n_kept: int, thinning: int) -> Advance:
        advance = advance_coupled if self.frees_stuck_chains else advance_directly
        return self._exact(*advance(self.tuned.proposal, state, n_kept, thinning))
