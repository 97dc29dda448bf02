"""`auto`: independent proposals from the fitted mixture, with local moves between them."""

from exosoft_core.core.samplers.chains.method import Advance, Method, State


class Independence(Method):
    most_thinning = (16, 48, 128, 512)

    @property
    def steps_per_pass(self) -> int:
        return len(self.tuned.proposal.moves)

    def advance(self, state: State, n_kept: int, thinning: int) -> Advance:
        positions, _, log_likelihood, accepted = self.tuned.proposal.advance(
            state["position"], state["lanes"], n_kept, thinning
        )
        return self._exact(positions, log_likelihood, float(accepted.mean()) / (n_kept * thinning))
