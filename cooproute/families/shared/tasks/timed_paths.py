"""Shortest paths on streets that have durations. Of equally cheap paths, the quickest is taken.

A search by cost shows which edges lie on cheapest paths, and a search by time then keeps to those.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from cooproute.families.shared.tasks.paths import MAX_SCIPY_TABLE, Leg, Paths
from cooproute.graph.traversal import path_to_root
from cooproute.model.arrays import Floats, Indices, Mask
from cooproute.model.network import Network
from cooproute.model.shareable import empty_table
from cooproute.parallel.machine import usable_cores

TIE = 1 + 1e-13  # costs within this ratio differ only by rounding, as 0.1 + 0.2 does from 0.3


class TimedPaths(Paths):
    def __init__(self, network: Network) -> None:
        super().__init__(network)
        assert network.times is not None
        self._times = network.times
        self._tails = np.repeat(np.arange(network.size), np.diff(network.graph.indptr))
        self._heads = network.graph.indices.astype(np.intp)
        self._timed_graph = network.graph.copy()  # each search sets its weights

    def times_between(self, sources: Indices, targets: Indices) -> Floats:
        if 2 * len(sources) * self._network.size > MAX_SCIPY_TABLE:
            from cooproute.graph.shortest_paths import second_distances

            search = self._network.graph, self._times, self._cheapest_edges
            return second_distances(*search, sources, targets, usable_cores())
        table = empty_table(len(sources), len(targets))
        for row, source in enumerate(sources.tolist()):
            table[row] = self._quickest(source, np.inf)[0][targets]
        return table

    def _states(self, legs: Mapping[Leg, float]) -> dict[Leg, list[int]]:
        targets = defaultdict(list)
        for a, b in legs:
            targets[a].append(b)
        states: dict[Leg, list[int]] = {}
        for a, ends in targets.items():
            _, tree = self._quickest(a, 1.000001 * max(legs[a, b] for b in ends))
            states |= {(a, b): path_to_root(tree, b, a)[::-1] for b in ends}
        return states

    def _quickest(self, source: int, limit: float) -> tuple[Floats, Any]:
        """Give the times to the states that cost at most `limit`, and the tree of predecessors."""
        costs = dijkstra(self._network.graph, indices=[source], limit=limit)[0]
        self._timed_graph.data[:] = np.where(self._cheapest_edges(costs), self._times, np.inf)
        times, trees = dijkstra(self._timed_graph, indices=[source], return_predecessors=True)
        return times[0], trees[0]

    def _cheapest_edges(self, costs: Floats) -> Mask:
        """Mark the edges on cheapest paths, given the cost of reaching each state."""
        most = np.where(np.isfinite(costs), costs * TIE, -1.0)
        return np.asarray(costs[self._tails] + self._network.graph.data <= most[self._heads])
