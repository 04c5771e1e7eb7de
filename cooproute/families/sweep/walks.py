"""Converts between schedules and the pool's codes, which hold the two days' walks.

A code is the number of steps on the first day, followed by the steps of both days. A step is three
times an arc of the streets, plus 1 if it sweeps the right side or 2 if it sweeps the left.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cooproute.families.shared.keys import code_key
from cooproute.families.sweep.graph import NONE, StreetMapping, SweepGraph
from cooproute.graph.euler import euler_tour
from cooproute.model.arrays import Floats, Ids, Indices
from cooproute.model.lists import rows_of
from cooproute.parallel.protocol import Candidate


def days_of(code: Ids) -> list[Indices]:
    return np.split(code[1:].astype(np.intp), code[:1])


class Walks:
    def __init__(self, graph: SweepGraph, mapping: StreetMapping) -> None:
        self.graph, self._mapping = graph, mapping
        self._sweeps = 3 * mapping.arcs + 1 + mapping.is_left  # by side: its step

    @property
    def street_costs(self) -> list[Floats]:
        """All the costs that a walk can incur, for deadheading, sweeping and turns."""
        return [self._mapping.street_costs.ravel(), self._mapping.network.graph.data]

    def candidate(self, days: list[Indices]) -> Candidate:
        network, cost = self._mapping.network, 0.0
        for steps in days:
            cost += self._mapping.street_costs[steps // 3, np.sign(steps % 3)].sum()
            if network.has_turns and len(steps) > 1:
                arcs = steps // 3
                cost += network.graph[network.exits[arcs[:-1]], network.entries[arcs[1:]]].sum()
        code = np.r_[len(days[0]), days[0], days[1]].astype(np.uint32)
        return Candidate(float(cost), code_key(code), code)

    def from_counts(self, counts: Indices) -> list[Candidate]:
        """Make a candidate of Euler tours, given how often each arc is driven on each day.

        There is none if the dummy arc is used. The days are swapped if that changes fewer signs.
        """
        graph, sides = self.graph, len(self.graph.twin)
        if graph.dummy_arc != NONE and counts[:, graph.dummy_arc].any():
            return []
        signed = np.flatnonzero(graph.sign != NONE)
        changes = [
            d[1 - graph.sign[signed], signed].sum() for d in (counts, self._days_swapped(counts))
        ]
        counts = self._days_swapped(counts) if changes[1] < changes[0] else counts
        tours = [self._euler_tour(day.tolist()) if day[:sides].any() else [] for day in counts]
        days = [np.array([s for arc in tour for s in self._steps[arc]], np.intp) for tour in tours]
        return [self.candidate(days)]

    def _days_swapped(self, counts: Indices) -> Indices:
        """Swap the days, except for twins that run in the same direction and so are equivalent."""
        graph, other = self.graph, counts[::-1].copy()
        alike = np.flatnonzero(
            (graph.twin != NONE) & (self._mapping.arcs[graph.twin] == self._mapping.arcs)
        )
        other[:, alike] = counts[:, alike]
        return other

    def genes(self, code: Ids) -> NDArray[np.uint8]:
        """Give a code's schedule. It forces only the deadheads that keep each tour connected."""
        from scipy.cluster.hierarchy import DisjointSet

        graph, network = self.graph, self._mapping.network
        genes = np.zeros(len(graph.tail), np.uint8)
        tail, head = graph.tail.tolist(), graph.head.tolist()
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
        """The cheapest edge between each pair of nodes."""
        graph, sides = self.graph, len(self.graph.twin)
        costliest_first = (sides + np.argsort(-graph.cost[sides:], kind="stable")).tolist()
        return {(int(graph.tail[arc]), int(graph.head[arc])): arc for arc in costliest_first}

    @cached_property
    def _steps(self) -> list[list[int]]:
        """The steps on the streets for which each arc of the graph stands."""
        graph, mapping = self.graph, self._mapping
        tails, heads = (
            mapping.states[ends[len(graph.twin) :]] for ends in (graph.tail, graph.head)
        )
        paths = ([a, *inner, b] for a, inner, b in zip(tails, mapping.inner, heads, strict=False))
        deadheads = ([3 * arc for arc in arcs] for arcs in mapping.network.arcs_along(paths))
        return [*([step] for step in self._sweeps.tolist()), *deadheads]

    def _euler_tour(self, counts: list[int]) -> list[int]:
        """Give one day's arcs in order. Deadheads that are not joined to the depot are left out."""
        leaving, head = rows_of(self.graph.leaving), self.graph.head.tolist()
        return euler_tour(leaving, head, counts, self.graph.source, avoid_u_turns=True)
