"""Runs the routing ALNS on a grand cycle, with each pass as a task."""

from dataclasses import replace

import numpy as np

from cooproute.families.plow.covering import pass_keys
from cooproute.families.plow.search.tasks import PassTasks
from cooproute.families.shared.search.candidates import candidate
from cooproute.families.shared.search.searcher import RoutingSearcher
from cooproute.heuristics.cpls.graph import PlowGraph, grand_cycle, routes_of
from cooproute.heuristics.cpls.paths import join_by_deadheads, new_dijkstra
from cooproute.model.arrays import Ids, Indices
from cooproute.model.budget import Budget
from cooproute.model.columns import Columns


class PlowAlns:
    def __init__(self, graph: PlowGraph, tasks: PassTasks, rng: np.random.Generator) -> None:
        self._graph, self._search = graph, new_dijkstra(graph)
        self._data, self._searcher = tasks.data, RoutingSearcher(tasks, rng)
        links, arcs = tasks.links, tasks.arcs
        # The step that each of the ALNS's visits stands for.
        self._steps = np.r_[4 * links[arcs // 2] + 2 * (arcs % 2) + 1, 2 * graph.depot_loop]
        self._first_copy = np.searchsorted(links, np.arange(graph.depot_loop // 2))
        self._visits = np.zeros(2 * len(links), np.uint32)  # the inverse of `arcs`
        self._visits[arcs] = np.arange(len(arcs))
        self._begun = False

    def improve(self, steps: Indices, budget: Budget) -> tuple[list[Indices], Columns | None]:
        sequence = self._sequence(steps)
        if (start := candidate(self._data, sequence)) is None:
            return [], None
        if not self._begun:
            self._searcher.begin_at(sequence)
            self._begun = True
        outcome = self._searcher.improve("alns", start, None, budget)
        cycles = [self._cycle(solution.code) for solution in outcome.solutions]
        if not (columns := outcome.columns):
            return cycles, None
        passes = self._steps[columns.visits].astype(np.uint32)
        return cycles, replace(columns, visits=passes, keys=pass_keys(passes, columns.sizes))

    def _sequence(self, steps: Indices) -> Ids:
        """Convert a grand cycle to visits. The kth pass of a street serves its kth copy."""
        routes = [route[route & 1 == 1] for route in routes_of(self._graph, steps)]
        passes = np.concatenate(routes)
        links, order = passes >> 2, np.argsort(passes >> 2, kind="stable")
        copies = self._first_copy[links]
        copies[order] += np.arange(len(links)) - np.searchsorted(links[order], links[order])
        visits = self._visits[2 * copies + (passes >> 1 & 1)]
        return np.insert(visits, np.cumsum([len(route) for route in routes]), self._data.depot)

    def _cycle(self, sequence: Ids) -> Indices:
        graph = self._graph
        steps = join_by_deadheads(graph, self._search, graph.depot_loop, self._steps[sequence])
        return grand_cycle(graph, routes_of(graph, steps))
