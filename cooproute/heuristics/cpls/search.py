"""The outer loop of CPLS (Dussault 2012), which runs the compiled moves in batches.

The paper descends, reinitialises at random and descends again. Here each such round is a short
annealing run, and its moves may also change how often streets are driven.
"""

import math

import numpy as np

from cooproute.compiled.rng import new_rng
from cooproute.heuristics.cpls.annealing import anneal, move_to, new_chain, prune
from cooproute.heuristics.cpls.graph import PlowGraph, route_costs, step_costs
from cooproute.heuristics.cpls.patching import cut_evenly
from cooproute.model.arrays import Indices
from cooproute.model.budget import Budget

BATCHES_PER_ROUND = 16
STEPS_PER_POSITION = 30  # a round's search steps for each position of the cycle
MAX_ROUND_STEPS = 60_000
MIN_TEMPERATURE = 0.003  # in units of a typical step's cost
COOLING = 0.05  # a round's final temperature as a share of its first


class Cpls:
    """A search in rounds from one grand cycle, which need not be feasible.

    With several plows, the routes are first balanced within their framework, unless the caller says
    that they are `balanced`.
    """

    def __init__(
        self, graph: PlowGraph, steps: Indices, rng: np.random.Generator, *, balanced: bool = False
    ) -> None:
        self._graph, self._rng = graph, rng
        self._chain = new_chain(graph, len(steps), new_rng(rng))
        self._round_steps = min(STEPS_PER_POSITION * len(steps), MAX_ROUND_STEPS)
        costs = step_costs(graph, steps)
        costs = costs[(costs > 0) & (costs < graph.forbidden)]
        self._typical_cost = (float(costs.mean()) if len(costs) else 1.0) / graph.plows
        self._reported = (math.inf, math.inf)
        self._rounds = self.idle_rounds = 0
        # The start may already have the least total, so first balance it by moves that keep that.
        self._chain.cycle.objective["fixed"] = graph.plows > 1 and not balanced
        self._spread = math.inf
        if self._is_balancing():  # balancing is slow, so first record an even cut as the best
            move_to(graph, self._chain, self._recut(steps), True)
        self._begin_round(steps, MIN_TEMPERATURE, 0.01 / len(steps))
        if graph.precedence:
            self._end_needless_waits(steps)

    @property
    def best_cost(self) -> float:
        return float(self._chain.scores["longest"][0])

    def run(self, budget: Budget, goal: float = 0.0, *, rounds: int = 0) -> Indices | None:
        """Search until the budget is over or the cost `goal` is met, and give any new best cycle.

        Until `rounds` rounds have been completed, only a request to stop ends the search early.
        """
        graph, chain = self._graph, self._chain
        while self.best_cost > goal * (1 + 1e-9):
            steps = budget.batch(max(20, self._round_steps // BATCHES_PER_ROUND))
            weight = self._weights[0] * (self._weights[1] / self._weights[0]) ** self._progress
            weight = 0.5 if self._is_balancing() and not graph.has_turns else weight
            self._set_weight(self._current(), weight)
            temperature = self._typical_cost * self._temperature * weight * COOLING**self._progress
            anneal(graph, chain, temperature, self._typical_cost * self._rng.random(), steps)
            self._progress += steps / self._round_steps
            if self._is_balancing():
                self._continue_balancing()
            elif self._progress >= 1:
                self._end_round()
            if budget.over() if self._rounds >= rounds else budget.stopped():
                break
        return self._new_best()

    def _is_balancing(self) -> bool:
        return bool(self._chain.cycle.objective["fixed"][0])

    def _continue_balancing(self) -> None:
        """Keep the framework fixed until the routes are about even, or stop becoming more so."""
        clocks = route_costs(self._graph, self._current())
        spread = float(clocks.max() - clocks.min())
        if spread < 0.9 * self._spread:
            self._spread, self._progress = spread, 0.0
        if spread <= self._typical_cost * self._graph.plows or self._progress >= 1:
            self._chain.cycle.objective["fixed"] = False
            self._begin_round(
                self._recut(self._current()), MIN_TEMPERATURE, 0.1 / len(self._current())
            )

    def _recut(self, steps: Indices) -> Indices:
        """Use `cut_evenly` if that shortens the longest route, as when a plow is idle."""
        graph = self._graph
        cut = cut_evenly(graph, self._chain.search, steps)
        fits = len(cut) < len(self._chain.trial)
        shorter = fits and route_costs(graph, cut).max() < route_costs(graph, steps).max()
        return cut if shorter else steps

    def _current(self) -> Indices:
        return self._chain.cycle.steps[: self._chain.cycle.counts["steps"][0]].copy()

    def _best(self) -> Indices:
        return self._chain.best[: self._chain.scores["size"][0]].copy()

    def _set_weight(self, steps: Indices, weight: float) -> None:
        """Set the weight in `fitness`, and evaluate `steps` under it as the current cycle."""
        self._chain.cycle.objective["weight"] = weight if self._graph.plows > 1 else 0.0
        move_to(self._graph, self._chain, steps, False)

    def _begin_round(self, steps: Indices, temperature: float, first_weight: float) -> None:
        """Start a round, over which the fitness shifts from the total to the longest routes."""
        last = self._rng.uniform(0.2, 0.9)
        self._weights = (min(first_weight, last), last) if self._graph.plows > 1 else (1.0, 1.0)
        self._temperature = temperature
        self._progress = 0.0
        self._best_before_round = self.best_cost
        self._chain.cycle.objective["target"] = (
            step_costs(self._graph, steps).sum() / self._graph.plows
        )
        self._set_weight(steps, self._weights[0])

    def _end_needless_waits(self, steps: Indices) -> None:
        """Plow rather than wait if that is better, as it often is for a cycle not yet timed."""
        with_waits = self._chain.scores["fitness"][0]
        move_to(self._graph, self._chain, steps, True)
        if with_waits < self._chain.scores["fitness"][0]:
            move_to(self._graph, self._chain, steps, False)

    def _end_round(self) -> None:
        prune(self._graph, self._chain)
        self._rounds += 1
        self.idle_rounds = 0 if self.best_cost < self._best_before_round else self.idle_rounds + 1
        from_current = math.isinf(self.best_cost) or self._rng.random() < 0.2
        steps = self._current() if from_current else self._best()
        # On a long cycle a high temperature adds deadheads faster than cooling removes them.
        most = min(4.0, max(0.3, 100 / len(steps)))
        temperature = most * (MIN_TEMPERATURE / most) ** self._rng.random() ** 2
        self._begin_round(steps, temperature, len(steps) ** -self._rng.random())

    def _new_best(self) -> Indices | None:
        """Prune and give the best cycle, if it has improved since it was last given."""
        scores = self._chain.scores
        if (self.best_cost, scores["total"][0]) >= self._reported or math.isinf(self.best_cost):
            return None
        current = self._current()
        move_to(self._graph, self._chain, self._best(), False)
        prune(self._graph, self._chain)
        move_to(self._graph, self._chain, current, False)
        self._reported = self.best_cost, scores["total"][0]
        return self._best()
