"""Joins the closed walks of a framework into one grand cycle, and divides it among the plows."""

import heapq
from collections import defaultdict

import numpy as np

from cooproute.graph.dijkstra import Dijkstra
from cooproute.heuristics.cpls.graph import PlowGraph, grand_cycle, step_costs
from cooproute.heuristics.cpls.paths import join_by_deadheads, turn_cost
from cooproute.model.arrays import Indices


def split_among_plows(graph: PlowGraph, steps: Indices) -> Indices:
    """Give each sub-cycle through the depot to the least loaded plow (Dussault, Table 4.1)."""
    if np.count_nonzero(steps == 2 * graph.depot_loop) == graph.plows:
        return steps
    steps = steps[steps != 2 * graph.depot_loop]
    cycles = np.split(
        steps, np.flatnonzero(graph.tail[steps // 2] == graph.tail[graph.depot_loop])[1:]
    )
    loads = [(0.0, plow) for plow in range(graph.plows)]
    shares: list[list[Indices]] = [[] for _ in loads]
    for cycle in cycles:
        load, plow = loads[0]
        heapq.heapreplace(loads, (load + float(graph.costs[cycle].sum()), plow))
        shares[plow].append(cycle)
    return grand_cycle(graph, [np.concatenate(share) for share in shares if share])


def cut_evenly(graph: PlowGraph, search: Dijkstra, steps: Indices) -> Indices:
    """Cut a cycle's passes into one run of equal cost for each plow, and join each to the depot."""
    passes = steps & 1 == 1
    done = np.cumsum(step_costs(graph, steps))[passes]
    ends = np.searchsorted(done, np.linspace(0, done[-1], graph.plows + 1)[1:-1], "right")
    required = np.insert(steps[passes], np.r_[ends, len(done)], 2 * graph.depot_loop)
    return join_by_deadheads(graph, search, graph.depot_loop, required)


def patch_tours(graph: PlowGraph, search: Dijkstra, tours: list[Indices]) -> Indices:
    """Splice every walk that plows into the first, at a shared junction or by shortest paths."""
    tours = [tours[0], *(tour for tour in tours[1:] if (tour & 1).any())]
    return tours[0] if len(tours) == 1 else _Patcher(graph, search, tours).joined()


class _Patcher:
    """Holds the walks as circular linked lists, or rings, with a node for each step."""

    def __init__(self, graph: PlowGraph, search: Dijkstra, tours: list[Indices]) -> None:
        self._graph, self._search = graph, search
        self._steps: list[int] = []
        self._next: list[int] = []
        rings = [self._add(tour) for tour in tours]
        self._gate = rings[0][-1]
        self._apart = dict(enumerate(rings))  # the rings that are not joined yet
        self._arriving: dict[int, list[int]] = defaultdict(list)  # the joined nodes, by junction
        self._passing = defaultdict(list)  # the rings, by junction
        for number, ring in enumerate(rings):
            for node in ring:
                self._passing[self._head(node)].append(number)
        self._touching: list[int] = []  # rings that share a junction with the joined nodes
        self._join(self._apart.pop(0))

    def joined(self) -> Indices:
        while self._apart:
            if not self._touching:
                self._splice(*self._nearest())
            elif (number := self._touching.pop()) in self._apart:
                ring = self._apart[number]
                pairs = ((a, b) for b in ring for a in self._arriving.get(self._head(b), ()))
                self._splice(number, *min(pairs, key=self._extra_turns))
        order = [self._next[self._gate]]
        while order[-1] != self._gate:
            order.append(self._next[order[-1]])
        return np.array(self._steps, np.intp)[order]

    def _add(self, steps: Indices) -> range:
        nodes = range(len(self._steps), len(self._steps) + len(steps))
        self._steps += steps.tolist()
        self._next += [*nodes[1:], *nodes[:1]]
        return nodes

    def _head(self, node: int) -> int:
        return int(self._graph.head[self._steps[node] >> 1])

    def _join(self, nodes: range) -> None:
        for node in nodes:
            self._arriving[junction := self._head(node)].append(node)
            self._touching += self._passing.pop(junction, [])

    def _turn(self, before: int, after: int) -> float:
        return turn_cost(self._graph, self._steps[before] >> 1, self._steps[after] >> 1)

    def _extra_turns(self, pair: tuple[int, int]) -> float:
        if not self._graph.has_turns:
            return 0.0
        a, b = pair
        c, d = self._next[a], self._next[b]
        return self._turn(a, d) + self._turn(b, c) - self._turn(a, c) - self._turn(b, d)

    def _splice(self, number: int, a: int, b: int) -> None:
        """Join a ring by exchanging the successors of its node b and the joined node a."""
        for before, after in ((a, self._next[b]), (b, self._next[a])):
            goal = np.array([self._steps[after]], np.intp)
            way = self._add(
                join_by_deadheads(self._graph, self._search, self._steps[before] >> 1, goal)[:-1]
            )
            self._next[before] = way[0] if way else after
            if way:
                self._next[way[-1]] = after
            self._join(way)
        self._join(self._apart.pop(number))

    def _nearest(self) -> tuple[int, int, int]:
        """Give the ring nearest to the joined nodes, and the two nodes at which to splice it."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import dijkstra

        graph, size = self._graph, len(self._graph.first_leaving)
        costs = graph.costs[::2].reshape(-1, 2).min(axis=1) + 1e-12 * graph.forbidden
        streets = coo_array((costs, (graph.tail[::2], graph.head[::2])), (size, size)).tocsr()
        sources = list(self._arriving)
        away, _, source = dijkstra(streets, False, sources, True, min_only=True)
        junction = min(self._passing, key=lambda junction: away[junction])
        number = self._passing[junction][0]
        node = next(node for node in self._apart[number] if self._head(node) == junction)
        return number, self._arriving[int(source[junction])][0], node
