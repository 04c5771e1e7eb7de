"""The street network as a graph for shortest paths. The checker does not use it.

Direction d of link l is *arc* 2l + d. The graph's nodes are *states*. Without turn costs a state is
a junction. With them, each arc has a state at its start and one at its end, and turns are the edges
between those. The depot then has a `source` state and a `sink` state, because a route pays for no
turn there.
"""

from collections.abc import Iterable, Mapping
from itertools import chain, pairwise

import numpy as np

from cooproute.model.arrays import Floats, Indices, Mask
from cooproute.model.lists import grouped

NO_ARC = -1


class Network:
    def __init__(
        self,
        ends: Indices,
        driving: Floats,
        junctions: int,
        depot: int,
        turns: Mapping[tuple[int, ...], float],
    ) -> None:
        from scipy.sparse import csr_array

        self.tails, self.heads = ends.ravel(), ends[:, ::-1].ravel()  # by arc: its junctions
        self.has_turns = bool(turns)
        self._junctions, self._depot = junctions, depot
        costs = driving.ravel()
        self.open = arcs = np.flatnonzero(np.isfinite(costs))
        if turns:
            self.entries = np.arange(len(costs))  # by arc: the state at its start
            self.exits = self.entries + len(costs)
            self.source, self.sink = 2 * len(costs), 2 * len(costs) + 1
            self.size = self.sink + 1
        else:
            self.entries, self.exits = self.tails, self.heads
            self.source = self.sink = depot
            self.size = junctions
        parts = [(self.entries[arcs], self.exits[arcs], costs[arcs], arcs)]
        if turns:
            parts += self._turn_edges(turns)
        origins, targets, weights, driven = (np.concatenate(p) for p in zip(*parts, strict=True))
        # Of parallel edges only the cheapest is ever driven.
        keys = origins * self.size + targets
        order = np.lexsort((weights, keys))
        self._keys, firsts = np.unique(keys[order], return_index=True)
        kept = order[firsts]
        self._driven = driven[kept]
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

    def on_a_round_trip(self) -> Mask:
        """Mark the arcs that some route can drive."""
        reached, returns = self.reach()
        usable = np.zeros(len(self.tails), bool)
        usable[self.open] = reached[self.entries[self.open]] & returns[self.exits[self.open]]
        return usable

    def servable(self, serving: Floats) -> tuple[Mask, Mask]:
        """Mark the links, and the junctions, that some route can serve."""
        usable = self.on_a_round_trip()
        junctions = np.zeros(self._junctions, bool)
        junctions[np.r_[self.heads[usable], self._depot]] = True
        return np.asarray((usable.reshape(-1, 2) & np.isfinite(serving)).any(axis=1)), junctions

    def _turn_edges(
        self, turns: Mapping[tuple[int, ...], float]
    ) -> list[tuple[Indices, Indices, Floats, Indices]]:
        """Give the edges for turns, and for leaving and reaching the depot. They drive no arc."""
        starts, order = grouped(self.tails[self.open], self._junctions)
        leaving = self.open[order]
        counts = np.diff(starts)[self.heads[self.open]]
        into = np.repeat(self.open, counts)
        offsets = np.repeat(starts[self.heads[self.open]] - (np.cumsum(counts) - counts), counts)
        onto = leaving[offsets + np.arange(len(into))]
        triples = np.c_[self.tails[into], self.heads[into], self.heads[onto]].tolist()
        costs = np.array([turns.get(tuple(triple), 0.0) for triple in triples])
        allowed = np.isfinite(costs)
        out = self.entries[self.open[self.tails[self.open] == self._depot]]
        home = np.r_[self.exits[self.open[self.heads[self.open] == self._depot]], self.source]
        edges = [
            (self.exits[into[allowed]], self.entries[onto[allowed]], costs[allowed]),
            (np.full(len(out), self.source), out, np.zeros(len(out))),
            (home, np.full(len(home), self.sink), np.zeros(len(home))),
        ]
        return [(*edge, np.full(len(edge[0]), NO_ARC)) for edge in edges]
