"""The search on one heuristic rank. Importing this imports Numba."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cooproute.compiled.rng import new_rng
from cooproute.families.plow.candidates import candidates, steps_of, with_passes_reassigned
from cooproute.families.plow.covering import columns_of
from cooproute.families.plow.search.nearest_neighbour import nearest_neighbour_cycles
from cooproute.families.plow.search.tasks import PassTasks, pass_tasks
from cooproute.heuristics.cpls.graph import PlowGraph
from cooproute.heuristics.cpls.paths import new_dijkstra
from cooproute.heuristics.cpls.search import Cpls
from cooproute.model.arrays import Indices
from cooproute.model.budget import Budget
from cooproute.model.columns import joined
from cooproute.parallel.protocol import Candidate, Outcome, Part

if TYPE_CHECKING:
    from cooproute.families.plow.frameworks.search import Frameworks
    from cooproute.families.plow.search.alns import PlowAlns

MAX_IDLE_ROUNDS = 3  # rounds without improvement before the next framework is tried


class PlowSearcher:
    def __init__(self, graph: PlowGraph, tasks: PassTasks | None, rng: np.random.Generator) -> None:
        self._graph, self._tasks, self._rng = graph, tasks, rng
        self._on_pool: Cpls | None = None
        self._on_framework: Cpls | None = None
        self._starts = 0

    @cached_property
    def _frameworks(self) -> "Frameworks":
        from cooproute.families.plow.frameworks.search import Frameworks

        return Frameworks(self._graph, self._rng)

    @cached_property
    def _alns(self) -> "PlowAlns":
        from cooproute.families.plow.search.alns import PlowAlns

        return PlowAlns(self._graph, self._tasks or pass_tasks(self._graph), self._rng)

    def start(self, budget: Budget) -> Outcome:
        graph = self._graph
        self._starts += 1
        if self._starts % 2 == 0:
            return self._outcome([self._from_a_framework(budget)], None, budget)
        walks = nearest_neighbour_cycles(graph, new_dijkstra(graph), new_rng(self._rng))
        # Forbidden turns and one-way passes can make the constructed cycles infeasible. CPLS then
        # tries to repair one.
        found = candidates(graph, walks)
        return Outcome(found or candidates(graph, [Cpls(graph, walks[-1], self._rng).run(budget)]))

    def improve(
        self, heuristic: str, solution: Candidate, part: Part | None, budget: Budget
    ) -> Outcome:
        if heuristic == "alns":
            cycles, columns = self._alns.improve(steps_of(solution), budget)
            return Outcome(self._outcome(cycles, solution, budget).solutions, columns)
        if heuristic == "frameworks":
            return self._outcome([self._from_a_framework(budget)], solution, budget)
        if (self._on_pool.best_cost if self._on_pool else math.inf) > solution.cost:
            self._on_pool = Cpls(self._graph, steps_of(solution), self._rng, balanced=True)
        assert self._on_pool
        return self._outcome([self._on_pool.run(budget)], solution, budget)

    def _from_a_framework(self, budget: Budget) -> Indices | None:
        if self._on_framework is None or self._on_framework.idle_rounds >= MAX_IDLE_ROUNDS:
            self._on_framework = self._frameworks.next_search(budget)
        if self._on_framework is None:
            # No framework is ready. Use up the steps, so that a run limited by steps ends.
            budget.batch(10**9 if math.isfinite(budget.allowance.steps) else 1)
            return None
        return self._on_framework.run(budget)

    def _outcome(
        self, cycles: Sequence[Indices | None], best: Candidate | None, budget: Budget
    ) -> Outcome:
        graph = self._graph
        found = [
            with_passes_reassigned(graph, new, best, budget.stopped)
            for new in candidates(graph, cycles)
        ]
        return Outcome(found, joined([columns_of(graph, solution) for solution in found]))
