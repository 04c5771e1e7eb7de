"""The street network as a graph for shortest paths. No verdict of the checker rests on it.

Direction d of link l is *arc* 2l + d. The graph's nodes are *states*. Without turn costs a state is
a junction. With them, each arc has a state at its start and one at its end, and turns are the edges
between those. The depot then has a `source` state and a `sink` state, because a route pays for no
turn there. So has every other junction where a route may start, end or reload.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from cooproute.model.arrays import Floats, Indices, Mask
from cooproute.model.fleet.rules import NOWHERE, VehicleType
from cooproute.model.lists import grouped

NO_ARC = -1


class Course(NamedTuple):
    """What decides where a vehicle can go. Its start and its end may be NOWHERE."""

    start: int
    end: int
    reloads: tuple[int, ...] = ()
    end_empty: bool = False


def course_of(kind: VehicleType) -> Course:
    return Course(kind.start, kind.end, kind.reloads if kind.max_reloads else (), kind.end_empty)


class Usable(NamedTuple):
    arcs: Mask  # those that some route can drive
    standing: Mask  # the junctions that some route can serve without arriving by an arc


class Network:
    def __init__(
        self,
        ends: Indices,
        driving: Floats,
        junctions: int,
        depot: int,
        turns: Mapping[tuple[int, ...], float],
        *,
        places: Sequence[int] = (),
        durations: Floats | None = None,
    ) -> None:
        """`places` are the junctions besides the depot that need a source and a sink."""
        from scipy.sparse import csr_array

        self.tails, self.heads = ends.ravel(), ends[:, ::-1].ravel()  # by arc: its junctions
        self.has_turns = bool(turns)
        self._junctions, self._round_trip = junctions, Course(depot, depot)
        costs = driving.ravel()
        self.open = arcs = np.flatnonzero(np.isfinite(costs))
        if turns:
            self.entries = np.arange(len(costs))  # by arc: the state at its start
            self.exits = self.entries + len(costs)
            self._places = np.array([*dict.fromkeys([depot, *places])], np.intp)
            self.size = 2 * len(costs) + 2 * len(self._places)
            self.sources, self.sinks = np.full((2, junctions), NOWHERE)  # by junction
            self.sources[self._places] = np.arange(2 * len(costs), self.size, 2)
            self.sinks[self._places] = self.sources[self._places] + 1
        else:
            self.entries, self.exits = self.tails, self.heads
            self._places = self.sources = self.sinks = np.arange(junctions)
            self.size = junctions
        self.source, self.sink = int(self.sources[depot]), int(self.sinks[depot])
        parts = [(self.entries[arcs], self.exits[arcs], costs[arcs], arcs)]
        if turns:
            parts += self._turn_edges(turns)
        origins, targets, weights, driven = (np.concatenate(p) for p in zip(*parts, strict=True))
        # Of parallel edges only the cheapest is ever driven, and of those the quickest.
        keys = origins * self.size + targets
        times = [] if durations is None else [np.r_[durations.ravel(), 0.0][driven]]
        order = np.lexsort((*times, weights, keys))
        self._keys, firsts = np.unique(keys[order], return_index=True)
        kept = order[firsts]
        self._driven = driven[kept]
        self.times: Floats | None = times[0][kept] if times else None  # by edge of the graph
        starts = np.searchsorted(origins[kept], np.arange(self.size + 1)).astype(np.int32)
        # Built directly from CSR arrays, the matrix keeps its edges of cost 0.
        self.graph = csr_array(
            (weights[kept], targets[kept].astype(np.int32), starts), (self.size, self.size)
        )

    def arcs_along(self, paths: Iterable[list[int]]) -> list[list[int]]:
        """Give the arcs that are driven on each of these paths of states."""
        listed = list(paths)
        states = np.fromiter(chain.from_iterable(listed), np.intp)
        ends = np.cumsum([0, *map(len, listed)])
        places = np.searchsorted(self._keys, states * self.size + np.roll(states, -1))
        driven = np.r_[self._driven, NO_ARC][places]
        driven[ends[1:] - 1] = NO_ARC  # no edge joins one path to the next
        kept = driven != NO_ARC
        arcs, cuts = driven[kept].tolist(), np.r_[0, np.cumsum(kept)][ends].tolist()
        return [arcs[start:stop] for start, stop in pairwise(cuts)]

    def reach(self) -> tuple[Mask, Mask]:
        """Mark the states that can be reached from the depot, and those that lead back to it."""
        from scipy.sparse.csgraph import breadth_first_order

        marks = np.zeros((2, self.size), bool)
        marks[0, breadth_first_order(self.graph, self.source, True, False)] = True
        marks[1, breadth_first_order(self.graph.T.tocsr(), self.sink, True, False)] = True
        return marks[0], marks[1]

    def least_costs(self, course: Course) -> tuple[Floats, Floats]:
        """Give the least cost from the course's start to each state, and from there to its end.

        A route may reload on the way to avoid a turn, so these are lower bounds for any route.
        """
        from scipy.sparse.csgraph import dijkstra

        graph = self._with_reloads(course.reloads)
        outward, homeward = np.zeros((2, self.size))
        if course.start != NOWHERE:
            outward = dijkstra(graph, indices=[self.sources[course.start]])[0]
        if course.end != NOWHERE:
            homeward = dijkstra(graph.T.tocsr(), indices=[self.sinks[course.end]])[0]
        if course.end_empty:
            # An extra state stands for the end, and only the reload places lead to it.
            reloads = np.array(course.reloads, np.intp)
            last = self.sinks[reloads], np.full(len(reloads), self.size)
            graph = _with_edges(graph, *last, homeward[self.sources[reloads]], self.size + 1)
            homeward = dijkstra(graph.T.tocsr(), indices=[self.size])[0, :-1]
        return outward, homeward

    def usable(self, courses: Iterable[Course]) -> Usable:
        """Mark what lies between the start and the end of one of these courses."""
        arcs, standing = np.zeros(len(self.tails), bool), np.zeros(self._junctions, bool)
        for course in set(courses):
            reached, returns = (
                self.reach()
                if course == self._round_trip
                else np.isfinite(self.least_costs(course))
            )
            arcs[self.open] |= reached[self.entries[self.open]] & returns[self.exits[self.open]]
            standing[self._places] |= (reached & returns)[self.sources[self._places]]
        return Usable(arcs, standing)

    def on_a_round_trip(self) -> Mask:
        """Mark the arcs that a route from the depot and back can drive."""
        return self.usable([self._round_trip]).arcs

    def servable(self, serving: Floats, courses: Iterable[Course]) -> tuple[Mask, Mask]:
        """Mark the links, and the junctions, that some route can serve."""
        arcs, junctions = self.usable(courses)
        junctions[self.heads[arcs]] = True
        return np.asarray((arcs.reshape(-1, 2) & np.isfinite(serving)).any(axis=1)), junctions

    def _with_reloads(self, reloads: Sequence[int]) -> Any:
        if not (self.has_turns and reloads):
            return self.graph
        sinks, sources = self.sinks[list(reloads)], self.sources[list(reloads)]
        return _with_edges(self.graph, sinks, sources, np.zeros(len(reloads)), self.size)

    def _turn_edges(
        self, turns: Mapping[tuple[int, ...], float]
    ) -> list[tuple[Indices, Indices, Floats, Indices]]:
        """Give the edges for turns, and for leaving and reaching the places. They drive no arc."""
        starts, order = grouped(self.tails[self.open], self._junctions)
        leaving = self.open[order]
        counts = np.diff(starts)[self.heads[self.open]]
        into = np.repeat(self.open, counts)
        offsets = np.repeat(starts[self.heads[self.open]] - (np.cumsum(counts) - counts), counts)
        onto = leaving[offsets + np.arange(len(into))]
        triples = np.c_[self.tails[into], self.heads[into], self.heads[onto]].tolist()
        costs = np.array([turns.get(tuple(triple), 0.0) for triple in triples])
        allowed = np.isfinite(costs)
        out = self.open[self.sources[self.tails[self.open]] != NOWHERE]
        home = self.open[self.sinks[self.heads[self.open]] != NOWHERE]
        edges = [
            (self.exits[into[allowed]], self.entries[onto[allowed]], costs[allowed]),
            (self.sources[self.tails[out]], self.entries[out], np.zeros(len(out))),
            (self.exits[home], self.sinks[self.heads[home]], np.zeros(len(home))),
            (self.sources[self._places], self.sinks[self._places], np.zeros(len(self._places))),
        ]
        return [(*edge, np.full(len(edge[0]), NO_ARC)) for edge in edges]


def _with_edges(graph: Any, tails: Indices, heads: Indices, costs: Floats, size: int) -> Any:
    """Add edges that the graph does not have yet. A sum of matrices would lose those of cost 0."""
    from scipy.sparse import csr_array

    old = graph.tocoo()
    ends = np.r_[old.row, tails].astype(np.int32), np.r_[old.col, heads].astype(np.int32)
    return csr_array((np.r_[old.data, costs], ends), (size, size))
