"""The Python interface to the separation kernels. Importing this imports Numba."""

from collections.abc import Iterable

import numpy as np

from cooproute.exact.cut import MIN_VIOLATION
from cooproute.exact.separation.capacity import greedy_capacity_sets
from cooproute.exact.separation.minimum_cuts import min_weight_sets, weakly_joined_sets
from cooproute.exact.separation.parity import odd_cut_sets
from cooproute.graph.min_cut import TINY
from cooproute.model.arrays import Floats, Indices, Mask

MAX_SETS = 300  # the most sets that one call of a kernel returns


class Support:
    """The support graph of a relaxed solution: the edges that it uses, without directions."""

    def __init__(
        self, nodes: int, depot: int, tail: Indices, head: Indices, weight: Floats
    ) -> None:
        self._nodes, self._depot = nodes, depot
        self._used = used = np.flatnonzero(weight > TINY)
        self._tail, self._head, self._weight = tail[used], head[used], weight[used]

    def capacity_sets(
        self, load: Floats, rng: np.random.Generator, tries: int, extra: float = 0.0
    ) -> list[Mask]:
        """Propose sets for capacity cuts, greedily and by separating the fractional inequality."""
        nodes, edges, load = self._nodes, (self._tail, self._head), load[self._used]
        seeds = np.resize(rng.permutation(nodes), tries)
        seeds[:: max(8, nodes // 8)] = self._depot
        noise, sets = rng.random(tries + nodes), self._empty_sets()
        count = greedy_capacity_sets(
            *edges, self._weight, load, self._depot, seeds, noise, extra, sets
        )
        found = [*sets[:count]]
        for inflation in (1.0, rng.uniform(1.0, 1.4)):
            share = np.minimum(load * inflation, np.where(edges[0] == edges[1], 9, self._weight))
            node_weight = -self._at_ends(share)
            node_weight[self._depot] = 1e9
            found += self._min_weight_sets((self._weight - share).clip(min=0), node_weight)
        return self._distinct(found)

    def unbalanced_sets(self, directed: Mask) -> list[Mask]:
        """Give sets that violate the balanced-set condition: more arcs enter than can leave."""
        arcs = self._weight * directed[self._used]
        node_weight = np.bincount(self._tail, arcs, self._nodes) - np.bincount(
            self._head, arcs, self._nodes
        )
        return (
            self._min_weight_sets(self._weight - arcs, node_weight.astype(float))
            if arcs.any()
            else []
        )

    def connectivity_sets(self, need: Floats, rng: np.random.Generator) -> list[Mask]:
        """Give sets whose boundary is crossed less often than the `need` of one of their nodes."""
        order = np.argsort(1e-3 * rng.random(self._nodes) - need)
        order, sets = np.r_[self._depot, order[order != self._depot]], self._empty_sets()
        count = weakly_joined_sets(
            self._tail, self._head, self._weight, need - MIN_VIOLATION, order, sets
        )
        return [*sets[:count]]

    def odd_sets(self, binary: Mask) -> list[Mask]:
        """Give sets for blossom inequalities, whose teeth are among the `binary` edges."""
        binary = binary[self._used]
        teeth = binary & (self._weight > 0.5)
        weight = np.where(teeth, 1 - self._weight, self._weight).clip(min=0)
        flip, sets = np.where(binary, np.abs(1 - 2 * self._weight), 1.0), self._empty_sets()
        odd = self._at_ends(teeth.astype(float)) % 2 == 1
        return self._distinct(sets[: odd_cut_sets(self._tail, self._head, weight, flip, odd, sets)])

    def _at_ends(self, values: Floats) -> Floats:
        """Sum the edges' values at each of their ends."""
        ends = np.concatenate([self._tail, self._head])
        return np.bincount(ends, np.concatenate([values, values]), self._nodes).astype(float)

    def _min_weight_sets(self, weight: Floats, node_weight: Floats) -> list[Mask]:
        sets = self._empty_sets()
        return [*sets[: min_weight_sets(self._tail, self._head, weight, node_weight, sets)]]

    def _empty_sets(self) -> Mask:
        return np.zeros((MAX_SETS, self._nodes), bool)

    def _distinct(self, sets: Iterable[Mask]) -> list[Mask]:
        """Represent each cut by its side without the depot, and drop duplicates."""
        sides = (~inside if inside[self._depot] else inside for inside in sets)
        return list({inside.tobytes(): inside for inside in sides}.values())


def teeth_of(values: Floats) -> Mask:
    """Choose the odd number of a boundary's binary edges that gives the strongest blossom."""
    teeth = values > 0.5
    if len(values) and np.count_nonzero(teeth) % 2 == 0:
        teeth[np.argmin(np.abs(values - 0.5))] ^= True
    return teeth
