"""The sampling loop of every Markov chain method. `stopping.py` makes its decisions.

Every decision depends only on the draws, so a resumed or an extended run repeats an unbroken one.
The budget can only cut that run short.
"""

import logging
import sys

import numpy as np

from exosoft_core.core.kernel.work import metered
from exosoft_core.core.samplers import stopping
from exosoft_core.core.samplers.annealing.annealing import Annealed
from exosoft_core.core.samplers.chains.method import Method
from exosoft_core.core.samplers.checkpoint import Checkpoint
from exosoft_core.core.samplers.diagnostics import (
    ess_without_stuck,
    median_likelihood_burn_in,
    on_a_line,
)
from exosoft_core.core.samplers.draws import Draws, Outcome
from exosoft_core.core.samplers.evidence import evidences_disagree
from exosoft_core.core.samplers.packing import Tree, listed, numbered, pack_tuned, unpack_tuned
from exosoft_core.core.samplers.replicas import Replicas
from exosoft_core.core.samplers.stopping import ROUND, Chains, Goal, Limit, Plan, Stop, Thin
from exosoft_core.core.samplers.tuning.tuned import Tuned

log = logging.getLogger(__name__)
progress = logging.getLogger("exosoft_core.progress")

_STEPS_BETWEEN_CHECKPOINTS = 2000


class _Attempt:
    """One run of the chains, from one tuning. All that changes is in `state`."""

    def __init__(
        self,
        replicas: Replicas,
        goal: Goal,
        methods: list[Method],
        checkpoint: Checkpoint,
        number: int,
    ):
        self.replicas, self.goal, self.methods, self.checkpoint = (
            replicas,
            goal,
            methods,
            checkpoint,
        )
        self._mixes_slowly = all(method.mixes_slowly for method in methods)
        if checkpoint.tree.get("run", {}).get("attempt") != number:
            chains = [
                method.start(replicas.generator("sample", index, number))
                for index, method in enumerate(methods)
            ]
            checkpoint.tree["run"] = {
                "attempt": number,
                "thinning": 1,
                "steps": 0,
                "work": 0,
                "granted": 0,
                "chains": numbered(chains),
            }
        self.state: Tree = checkpoint.tree["run"]
        for method, tree in zip(methods, listed(self.state.get("mended", {})), strict=False):
            method.tuned = unpack_tuned(tree, replicas.posterior)
        self.n_chains = sum(len(chain["position"]) for chain in self.state["chains"].values())
        self.draws: Draws
        self.burn_in_steps: int | None = None
        self._awaited = "the end of the burn-in"

    @property
    def steps_per_pass(self) -> int:
        return max(method.steps_per_pass for method in self.methods)

    @property
    def _pieces(self) -> list[Tree]:
        return listed(self.state.setdefault("kept", {}))

    @property
    def _length(self) -> int:
        return sum(piece["log_likelihood"].shape[2] for piece in self._pieces)

    @property
    def _steps_per_draw(self) -> int:
        return self.state["thinning"] * self.steps_per_pass

    def _affordable(self) -> int:
        """How many more draws `max_steps` allows."""
        return ((self.goal.max_steps or sys.maxsize) - self.state["steps"]) // self._steps_per_draw

    def _advance(self, n_kept: int) -> None:
        def work(replica: int) -> tuple[np.ndarray, ...]:
            method = self.methods[replica]
            # One with shorter passes makes more, or it would set a thinning that all pay for.
            passes = self._steps_per_draw // method.steps_per_pass
            moved = method.advance(self.state["chains"][str(replica)], n_kept, passes)
            points = method.tuned.coordinates.to_points(moved.positions.swapaxes(0, 1))
            return points, moved.log_likelihood.T, np.array(moved.acceptance)

        with metered() as meter:
            moves = self.replicas.map(work, range(len(self.methods)))
        self.state["work"] += meter.spent
        parts = map(np.array, zip(*moves, strict=True))
        piece = dict(zip(("points", "log_likelihood", "acceptance"), parts, strict=True))
        self.state["kept"][str(len(self._pieces))] = piece
        self.state["steps"] += n_kept * self._steps_per_draw
        self.checkpoint.save_if_due()

    def _reach(self, length: int) -> bool:
        """Sets `draws` to this many from each chain. False if `max_steps` cut them short."""
        reached = max(4, min(length, self._length + self._affordable()))
        chunk = max(1, _STEPS_BETWEEN_CHECKPOINTS // self._steps_per_draw)
        while (missing := reached - self._length) > 0:
            progress.debug(
                "sampling, attempt %d, draw %d of %d in each chain; waiting for %s",
                *(self.state["attempt"] + 1, self._length, reached, self._awaited),
            )
            self._advance(min(chunk, missing))
        points, log_likelihood = (
            self._joined(key)[:, :, :reached] for key in ("points", "log_likelihood")
        )
        shape = len(self.methods), -1
        tuned = [method.tuned for method in self.methods]
        self.draws = Draws(
            self.replicas,
            tuned,
            points.reshape(*shape, points.shape[3]),
            log_likelihood.reshape(shape),
        )
        self.burn_in_steps = self._burn_in_steps()
        health = self.draws.health
        log.info(
            "%d steps in each of %d chains: effective sample size %d (%s).",
            self.state["steps"],
            self.n_chains,
            health.ess,
            health.slowest,
        )
        return reached >= length

    def _joined(self, key: str) -> np.ndarray:
        return np.concatenate([piece[key] for piece in self._pieces], axis=2)

    def _discard(self, thinning: int) -> None:
        """Counts the draws so far as burn-in."""
        log_likelihood = self._joined("log_likelihood").reshape(self.n_chains, -1).T
        steps = self.state["steps"] - self._steps_per_draw * np.arange(len(log_likelihood))[::-1]
        burnt = self.state.setdefault("burnt", {})
        burnt[str(len(burnt))] = {"log_likelihood": log_likelihood, "steps": steps}
        self.state.update(kept={}, thinning=thinning)

    def _mend(self) -> None:
        """From the draws that were just discarded."""

        def work(replica: int) -> Tree:
            method, draws = self.methods[replica], self.draws
            method.tuned = method.mended(draws.points[replica], draws.log_likelihood[replica])
            if "mended" not in self.state:
                generator = self.replicas.generator("mend", replica, self.state["attempt"])
                method.tuned = method.reinforced(draws.points[replica], generator)
            return pack_tuned(method.tuned)

        self.state["mended"] = numbered(self.replicas.map(work, range(len(self.methods))))

    def _burn_in_steps(self) -> int | None:
        if not (burnt := listed(self.state.get("burnt", {}))):
            return None
        log_likelihood, steps = (
            np.concatenate([part[key] for part in burnt]) for key in ("log_likelihood", "steps")
        )
        count = median_likelihood_burn_in(
            log_likelihood, float(np.median(self.draws.log_likelihood))
        )
        return None if count is None else int(steps[count - 1])

    def _warm_up(self) -> None:
        """The first round is always burn-in, unless `max_steps` leaves no room for a second."""
        if "burnt" not in self.state and self._length + self._affordable() >= 2 * ROUND:
            while self._length < ROUND:
                progress.debug("sampling; waiting for %s", self._awaited)
                self._advance(ROUND - self._length)
            self._discard(1)

    def _examine(self, length: int, plan: Plan) -> Chains:
        """Runs the chains to this many draws, and says how they are."""
        reached, (ess, slowest, disputed) = self._reach(length), self.draws.health
        chains = Chains(
            n_chains=self.n_chains,
            length=length,
            thinning=self.state["thinning"],
            affordable=max(self._affordable(), 0) if reached else -1,
            ess=ess,
            burnt_in=self.burn_in_steps is not None,
            quantiles_disagree=disputed,
            evidences_disagree=evidences_disagree(self.draws.evidences),
            get_freed=all(method.frees_stuck_chains for method in self.methods),
        )
        if stopping.has_enough(chains, plan):
            self._awaited = "the two halves of the chains to agree"
            return chains._replace(drifts=self.draws.drift(self.n_chains))
        if ess < (wanted := stopping.wanted_ess(chains, plan)):
            self._awaited = (
                f"an effective sample size of {wanted}, of which {slowest} had {ess:.0f}"
            )
            if slowest and (self._mixes_slowly or chains.get_freed):
                values = on_a_line(slowest, self.draws.values[slowest])
                return chains._replace(ess_of_most=ess_without_stuck(values, self.n_chains))
        return chains

    def _may_take(self, steps: int, work_left: float) -> bool:
        """Whether the budget allows so many more. Steps that an earlier run began are allowed."""
        state = self.state
        if (total := state["steps"] + steps) > max(state["granted"], state["steps"]):
            if state["work"] * total / state["steps"] > work_left:
                return False
            state["granted"] = total
        return True

    def run(self, plan: Plan, work_left: float) -> Limit | None:
        """None if the fit has converged, or else the limit that ended this attempt."""
        if not self._mixes_slowly:
            self._warm_up()  # or else the first round is examined, to show how much to thin
        length = ROUND
        while True:
            action = stopping.next_action(self._examine(length, plan), plan)
            if isinstance(action, Stop):
                return action.limit
            if isinstance(action, Thin):
                if not self._may_take(ROUND * action.thinning * self.steps_per_pass, work_left):
                    return "budget"
                self._discard(action.thinning)
                self._mend()
                length = ROUND
            else:
                length = action.length
                if not self._may_take((length - self._length) * self._steps_per_draw, work_left):
                    return "budget"

    def record(self) -> Tree:
        pieces = self._pieces
        lengths = [piece["log_likelihood"].shape[2] for piece in pieces]
        return {
            "chains": self.n_chains,
            "steps": self.state["steps"],
            "steps_per_draw": self._steps_per_draw,
            "discarded_steps": self.state["steps"] - self._length * self._steps_per_draw,
            "burn_in_steps": self.burn_in_steps,
            "acceptance": np.average(
                [piece["acceptance"] for piece in pieces], axis=0, weights=lengths
            ).tolist(),
        } | ({"patched": True} if any(one.frees_stuck_chains for one in self.methods) else {})


def run_chains(
    method: type[Method],
    replicas: Replicas,
    goal: Goal,
    annealed: list[Annealed],
    tuned: list[Tuned],
    checkpoint: Checkpoint,
) -> Outcome:
    """Samples, and whenever that fails anneals and tunes again, up to `max_attempts` times."""
    earlier, spent, ended = None, 0, checkpoint.tree.setdefault("work of chains", {})
    for number in range(goal.max_attempts):
        if number:
            annealed = replicas.anneal(checkpoint, number, annealed)
            tuned = replicas.tune(annealed, checkpoint, number, earlier)
        spent += (preparation := sum(one.work for one in annealed) + sum(one.work for one in tuned))
        if number < checkpoint.tree.get("run", {}).get("attempt", 0):
            spent += ended[str(number)]
            continue  # an earlier run got past this attempt
        plan = stopping.plan(goal.ess, method.most_thinning, number, goal.max_attempts)
        attempt = _Attempt(replicas, goal, [method(one) for one in tuned], checkpoint, number)
        limit = attempt.run(plan, goal.work - spent)
        ended[str(number)] = attempt.state["work"]
        spent += attempt.state["work"]
        if not stopping.tries_again(limit, plan):
            break
        if spent + 2 * preparation + attempt.state["work"] > goal.work:
            limit = "budget"
            break
        earlier = attempt.draws.points
        trouble = (
            "The replicas disagree" if limit == "disagreement" else "The chains mix too slowly"
        )
        log.info("%s, so attempt %d anneals and tunes harder.", trouble, number + 2)
    record = attempt.record() | {"attempts": number + 1, "limit": limit}
    record["budget_used"] = round(spent / goal.work, 3)
    record["annealing_agreed"] = [bool(one.agreed) for one in annealed]
    record["one_by_one"] = all(one.one_by_one for one in annealed)
    return Outcome(attempt.draws, record, {})
