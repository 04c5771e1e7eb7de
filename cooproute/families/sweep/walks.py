"""Between schedules and the pool's codes, which are the two days' walks.

A code is the number of steps on the first day, and then the steps. A step is three times an arc of
the streets, plus 1 if its right side is swept or 2 if its left is.
"""

import hashlib
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cooproute.families.sweep.graph import NONE, StreetMapping, SweepGraph
from cooproute.model.arrays import Floats, Ids, Indices
from cooproute.model.lists import rows_of
from cooproute.parallel.protocol import Candidate


def days_of(code: Ids) -> list[Indices]:
    return np.split(code[1:].astype(np.intp), code[:1])


class Walks:
    def __init__(self, graph: SweepGraph, mapping: StreetMapping) -> None:
        self.graph, self._mapping = graph, mapping
        self._sweeps = 3 * mapping.arcs + 1 + mapping.hands  # the step, by side

    @property
    def street_costs(self) -> list[Floats]:
        """All that a walk may pay: for driving and sweeping, and for turns."""
        return [self._mapping.street_costs.ravel(), self._mapping.network.graph.data]

    def candidate(self, days: list[Indices]) -> Candidate:
        network, cost = self._mapping.network, 0.0
        for steps in days:
            cost += self._mapping.street_costs[steps // 3, np.sign(steps % 3)].sum()
            if network.has_turns and len(steps) > 1:
                arcs = steps // 3
                cost += network.graph[network.exits[arcs[:-1]], network.entries[arcs[1:]]].sum()
        code = np.r_[len(days[0]), days[0], days[1]].astype(np.uint32)
        key = int.from_bytes(hashlib.blake2b(code.tobytes(), digest_size=8).digest())
        return Candidate(float(cost), key, code)

    def from_drives(self, drives: Indices) -> list[Candidate]:
        """Make the tours that drive each arc so often on each day, unless they need the gate."""
        graph, sides = self.graph, len(self.graph.twin)
        if graph.dummy_arc != NONE and drives[:, graph.dummy_arc].any():
            return []
        signed = np.flatnonzero(graph.sign != NONE)
        changes = [
            d[1 - graph.sign[signed], signed].sum() for d in (drives, self._exchanged(drives))
        ]
        drives = self._exchanged(drives) if changes[1] < changes[0] else drives
        tours = [self._euler_tour(day.tolist()) if day[:sides].any() else [] for day in drives]
        days = [np.array([s for arc in tour for s in self._steps[arc]], np.intp) for tour in tours]
        return [self.candidate(days)]

    def _exchanged(self, drives: Indices) -> Indices:
        """Exchange the days. Twins that run the same way can keep theirs."""
        graph, other = self.graph, drives[::-1].copy()
        alike = np.flatnonzero(
            (graph.twin != NONE) & (self._mapping.arcs[graph.twin] == self._mapping.arcs)
        )
        other[:, alike] = drives[:, alike]
        return other

    def genes(self, code: Ids) -> NDArray[np.uint8]:
        """Force only the deadheading that joins up the tours. The flow will find the rest."""
        from scipy.cluster.hierarchy import DisjointSet

        graph, network = self.graph, self._mapping.network
        genes, tail, head = (
            np.zeros(len(graph.tail), np.uint8),
            graph.tail.tolist(),
            graph.head.tolist(),
        )
        node = np.full(network.size, NONE)
        node[self._mapping.states] = np.arange(len(self._mapping.states))
        for day, steps in enumerate(days_of(code)):
            parts = DisjointSet(range(len(self._mapping.states)))
            for side in np.flatnonzero(np.isin(self._sweeps, steps)).tolist():
                genes[side] = 1 << day
                parts.merge(tail[side], head[side])
            states = np.c_[network.entries[steps // 3], network.exits[steps // 3]].ravel()
            passed = node[np.r_[network.source, states, network.sink]]
            for ends in pairwise(passed[passed != NONE].tolist()):
                if ends in self._edges and parts.merge(*ends):
                    genes[self._edges[ends]] |= 1 << day
        fixed = np.flatnonzero(graph.fixed)
        genes[fixed] = 1 << graph.default_day[fixed]
        return genes

    @cached_property
    def _edges(self) -> dict[tuple[int, int], int]:
        graph, sides = self.graph, len(self.graph.twin)
        dearest_first = (sides + np.argsort(-graph.cost[sides:], kind="stable")).tolist()
        return {(int(graph.tail[arc]), int(graph.head[arc])): arc for arc in dearest_first}

    @cached_property
    def _steps(self) -> list[list[int]]:
        """What each arc of the town stands for."""
        graph, mapping = self.graph, self._mapping
        tails, heads = (
            mapping.states[ends[len(graph.twin) :]] for ends in (graph.tail, graph.head)
        )
        paths = ([a, *inner, b] for a, inner, b in zip(tails, mapping.inner, heads, strict=False))
        drives = ([3 * arc for arc in arcs] for arcs in mapping.network.arcs_along(paths))
        return [*([step] for step in self._sweeps.tolist()), *drives]

    def _euler_tour(self, left: list[int]) -> list[int]:
        """Hierholzer's algorithm, going back the way it came only if it must.

        Deadheading that is not joined to the depot is left out.
        """
        leaving, head = rows_of(self.graph.leaving), self.graph.head.tolist()
        stack, tour = [(self.graph.source, NONE, NONE)], list[int]()
        while stack:
            node, _, before = stack[-1]
            if arcs := [arc for arc in leaving[node] if left[arc]]:
                arc = next((arc for arc in arcs if head[arc] != before), arcs[0])
                left[arc] -= 1
                stack.append((head[arc], arc, node))
            else:
                tour.append(stack.pop()[1])
        return tour[-2::-1]
