"""Cycle permutation local search (Dussault 2012): what happens between batches of compiled moves.

The paper descends, reinitialises at random and descends again. Here each such round is a short
cooling, and its moves also change how often streets are driven.
"""

import math

import numpy as np

from cooproute.compiled.rng import new_rng
from cooproute.heuristics.cpls.annealing import anneal, move_to, new_chain, prune
from cooproute.heuristics.cpls.graph import PlowGraph, route_costs, step_costs
from cooproute.heuristics.cpls.patching import cut_evenly
from cooproute.model.arrays import Indices
from cooproute.model.budget import Budget

BATCHES_A_ROUND = 16
STEPS_A_POSITION = 30  # of a round
MAX_ROUND_STEPS = 60_000
MIN_HEAT = 0.003  # in units of a typical step's cost
COOLING = 0.05  # what is left of the heat at the end of a round


class Cpls:
    """A chain of rounds from one grand cycle, which need not be feasible."""

    def __init__(
        self, graph: PlowGraph, steps: Indices, rng: np.random.Generator, *, balanced: bool = False
    ) -> None:
        self._graph, self._rng = graph, rng
        self._chain = new_chain(graph, len(steps), new_rng(rng))
        self._round_steps = min(STEPS_A_POSITION * len(steps), MAX_ROUND_STEPS)
        costs = step_costs(graph, steps)
        costs = costs[(costs > 0) & (costs < graph.forbidden)]
        self._typical = (float(costs.mean()) if len(costs) else 1.0) / graph.plows
        self._reported = (math.inf, math.inf)
        self._rounds = self.idle_rounds = 0
        # The start may have the least total, so free permutations balance it before detours do.
        self._chain.cycle.objective["fixed"] = graph.plows > 1 and not balanced
        self._spread = math.inf
        if self._is_balancing():  # which takes long on a large network, and this is near meanwhile
            move_to(graph, self._chain, self._evened(steps), True)
        self._begin_round(steps, MIN_HEAT, 0.01 / len(steps))
        if graph.precedence:
            self._end_needless_waits(steps)

    @property
    def best_cost(self) -> float:
        return float(self._chain.scores["longest"][0])

    def run(self, budget: Budget, goal: float = 0.0, *, rounds: int = 0) -> Indices | None:
        """Search until the budget is over or `goal` is met, and give any new best cycle.

        The first `rounds` are finished even beyond the budget.
        """
        graph, chain = self._graph, self._chain
        while self.best_cost > goal * (1 + 1e-9):
            steps = budget.batch(max(20, self._round_steps // BATCHES_A_ROUND))
            weight = self._weights[0] * (self._weights[1] / self._weights[0]) ** self._done
            weight = 0.5 if self._is_balancing() and not graph.has_turns else weight
            self._set_weight(self._current(), weight)
            heat = self._typical * self._heat * weight * COOLING**self._done
            anneal(graph, chain, heat, self._typical * self._rng.random(), steps)
            self._done += steps / self._round_steps
            if self._is_balancing():
                self._balance_on()
            elif self._done >= 1:
                self._end_round()
            if budget.over() if self._rounds >= rounds else budget.stopped():
                break
        return self._news()

    def _is_balancing(self) -> bool:
        return bool(self._chain.cycle.objective["fixed"][0])

    def _balance_on(self) -> None:
        """Keep the framework fixed until the routes are about even, or get no more so."""
        clocks = route_costs(self._graph, self._current())
        spread = float(clocks.max() - clocks.min())
        if spread < 0.9 * self._spread:
            self._spread, self._done = spread, 0.0
        if spread <= self._typical * self._graph.plows or self._done >= 1:
            self._chain.cycle.objective["fixed"] = False
            self._begin_round(self._evened(self._current()), MIN_HEAT, 0.1 / len(self._current()))

    def _evened(self, steps: Indices) -> Indices:
        """Cut a cycle anew where that beats what permuting did, as when a plow stands idle."""
        graph = self._graph
        cut = cut_evenly(graph, self._chain.search, steps)
        fits = len(cut) < len(self._chain.trial)
        return (
            cut
            if fits and route_costs(graph, cut).max() < route_costs(graph, steps).max()
            else steps
        )

    def _current(self) -> Indices:
        return self._chain.cycle.steps[: self._chain.cycle.counts["steps"][0]].copy()

    def _best(self) -> Indices:
        return self._chain.best[: self._chain.scores["size"][0]].copy()

    def _set_weight(self, steps: Indices, weight: float) -> None:
        self._chain.cycle.objective["weight"] = weight if self._graph.plows > 1 else 0.0
        move_to(self._graph, self._chain, steps, False)

    def _begin_round(self, steps: Indices, heat: float, first_weight: float) -> None:
        """Over a round, the weight of the longest route beside the total rises."""
        last = self._rng.uniform(0.2, 0.9)
        self._weights = (min(first_weight, last), last) if self._graph.plows > 1 else (1.0, 1.0)
        self._heat, self._done, self._record = heat, 0.0, self.best_cost
        self._chain.cycle.objective["target"] = (
            step_costs(self._graph, steps).sum() / self._graph.plows
        )
        self._set_weight(steps, self._weights[0])

    def _end_needless_waits(self, steps: Indices) -> None:
        """A cycle that was made without regard to time may have plows wait for most of it."""
        patient = self._chain.scores["fitness"][0]
        move_to(self._graph, self._chain, steps, True)
        if patient < self._chain.scores["fitness"][0]:
            move_to(self._graph, self._chain, steps, False)

    def _end_round(self) -> None:
        prune(self._graph, self._chain)
        self._rounds += 1
        self.idle_rounds = 0 if self.best_cost < self._record else self.idle_rounds + 1
        wanders = math.isinf(self.best_cost) or self._rng.random() < 0.2
        steps = self._current() if wanders else self._best()
        # Heat adds deadheads all over a long cycle, faster than cooling takes them out again.
        most = min(4.0, max(0.3, 100 / len(steps)))
        heat = most * (MIN_HEAT / most) ** self._rng.random() ** 2
        self._begin_round(steps, heat, len(steps) ** -self._rng.random())

    def _news(self) -> Indices | None:
        scores = self._chain.scores
        if (self.best_cost, scores["total"][0]) >= self._reported or math.isinf(self.best_cost):
            return None
        current = self._current()
        move_to(self._graph, self._chain, self._best(), False)
        prune(self._graph, self._chain)
        move_to(self._graph, self._chain, current, False)
        self._reported = self.best_cost, scores["total"][0]
        return self._best()
