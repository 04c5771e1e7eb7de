"""Shortest paths between the states of a street network where tasks begin and end."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from scipy.sparse.csgraph import dijkstra

from cooproute.graph.traversal import path_to_root
from cooproute.model.arrays import Floats, Indices
from cooproute.model.network import Network
from cooproute.parallel.machine import usable_cores

CELLS_AT_ONCE = 2_000_000  # SciPy returns a full row for each source, so sources go in batches
# Beyond this many sources times states, or about two seconds of SciPy, loading Numba pays.
MAX_SCIPY_TABLE = 5_000_000
# Beyond this many legs times states, `local_paths` is faster, as SciPy clears a row for each leg.
MAX_SCIPY_PATHS = 50_000_000

Leg: TypeAlias = tuple[int, int]  # two states


class Paths:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._known: dict[Leg, list[int]] = {}

    @cached_property
    def outward(self) -> tuple[Floats, Any]:
        """The distances from the depot, and the tree of predecessors."""
        return _shortest_path_tree(self._network.graph, self._network.source)

    @cached_property
    def homeward(self) -> tuple[Floats, Any]:
        """The distances to the depot, and the tree of successors."""
        return _shortest_path_tree(self._network.graph.T.tocsr(), self._network.sink)

    def between(self, sources: Indices, targets: Indices) -> Floats:
        limit = np.inf
        if not self._network.has_turns:
            # No shortest path is longer than the one through the depot, so the searches can stop
            # there.
            limit = 1.000001 * (self.homeward[0][sources].max() + self.outward[0][targets].max())
        if len(sources) * self._network.size > MAX_SCIPY_TABLE:
            from cooproute.graph.shortest_paths import distances

            return distances(self._network.graph, sources, targets, limit, usable_cores())
        table = np.empty((len(sources), len(targets)))
        for rows in self._batches(len(sources)):
            found = dijkstra(self._network.graph, indices=sources[rows], limit=limit)
            table[rows] = found[:, targets]
        return table

    def arcs(self, legs: Iterable[tuple[int, int, float]]) -> dict[Leg, list[int]]:
        """Give the arcs of each leg's shortest path. A leg comes with a bound on its distance."""
        wanted = {(a, b): length for a, b, length in legs}
        found = {leg: self._known[leg] for leg in wanted if leg in self._known}
        found |= {(a, b): [] for a, b in wanted if a == b}
        states = self._states({leg: most for leg, most in wanted.items() if leg not in found})
        found |= zip(states, self._network.arcs_along(states.values()), strict=True)
        self._known = found  # the next solution will share most of its legs with this one
        return found

    def _states(self, legs: Mapping[Leg, float]) -> dict[Leg, list[int]]:
        """Search together for legs whose bounds are below the same power of two, up to that."""
        network, states = self._network, dict[Leg, list[int]]()
        outward, homeward = self.outward[1].tolist(), self.homeward[1].tolist()
        by_scale = defaultdict(list)
        for (a, b), length in legs.items():
            if a == network.source:
                states[a, b] = path_to_root(outward, b, a)[::-1]
            elif b == network.sink:
                states[a, b] = path_to_root(homeward, a, b)
            else:
                by_scale[np.frexp(length * 1.000001)[1]].append((a, b))
        if sum(map(len, by_scale.values())) * network.size > MAX_SCIPY_PATHS:
            from cooproute.graph.local_paths import new_search, shortest_path

            search, rest = new_search(network.graph), chain(*by_scale.values())
            states |= {leg: shortest_path(search, *leg) for leg in rest}
            by_scale.clear()
        for scale, group in by_scale.items():
            for rows in self._batches(len(group)):
                sources = [a for a, _ in group[rows]]
                _, trees = dijkstra(
                    network.graph, indices=sources, return_predecessors=True, limit=2.0**scale
                )
                for (a, b), tree in zip(group[rows], trees, strict=True):
                    states[a, b] = path_to_root(tree, b, a)[::-1]
        return states

    def _batches(self, count: int) -> Iterator[slice]:
        size = max(1, CELLS_AT_ONCE // self._network.size)
        return (slice(start, start + size) for start in range(0, count, size))


def _shortest_path_tree(graph: Any, root: int) -> tuple[Floats, Any]:
    distances, parents = dijkstra(graph, indices=[root], return_predecessors=True)
    return distances[0], parents[0]
