"""Parity and connectivity cuts for closed walks that start at depots."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from cooproute.exact.cut import Cut, violated
from cooproute.exact.mip_builder import ABSENT
from cooproute.exact.separation.sets import MAX_SETS, Support, teeth_of
from cooproute.graph.min_cut import TINY
from cooproute.graph.traversal import component_labels
from cooproute.model.arrays import Floats, Indices, Mask


class ClosedWalkCuts:
    """Separates cuts on an undirected graph, in which an edge's use is a sum of columns.

    Column `columns[i]` counts towards edge `edges[i]`. `task` marks the edges that are used at most
    once; a task at a node is a loop. `shape` has the numbers of nodes and of columns.
    """

    def __init__(
        self,
        ends: Indices,
        task: Mask,
        edges: Indices,
        columns: Indices,
        depots: Sequence[int],
        shape: tuple[int, int],
    ) -> None:
        self._nodes, size = shape
        self._tail, self._head = (np.ascontiguousarray(end) for end in ends.T)
        edges, columns = (part[columns != ABSENT] for part in np.broadcast_arrays(edges, columns))
        self._uses = csr_array((np.ones(len(edges)), (edges, columns)), (len(ends), size))
        self._task, self._depots = task, np.array(depots, np.intp)

    def parity_cuts(self, values: Floats) -> list[Cut]:
        """Give blossom inequalities: if an odd number of tasks cross a cut, another edge must."""
        uses, cuts = self._uses @ values, []
        support = Support(self._nodes, int(self._depots[0]), self._tail, self._head, uses)
        for inside in support.odd_sets(self._task):
            crossing = np.flatnonzero(inside[self._tail] != inside[self._head])
            weights, tasks = np.ones(len(crossing)), np.flatnonzero(self._task[crossing])
            teeth = tasks[teeth_of(uses[crossing[tasks]])]
            weights[teeth] = -1
            cuts += [self._cut(crossing, weights, 1.0 - len(teeth))] * (len(teeth) % 2)
        return violated(cuts, values)

    def connectivity_cuts(self, values: Floats, rng: np.random.Generator | None) -> list[Cut]:
        """Give the cuts that make a walk enter and leave each node set in which it does a task.

        Components that no depot reaches are always found. If there are none and `rng` is given,
        weakly connected sets are sought by minimum cuts.
        """
        uses, depots, cuts = self._uses @ values, self._depots, []
        done, need = uses * self._task, np.zeros(self._nodes)
        for ends in (self._tail, self._head):
            np.maximum.at(need, ends, 2 * done)
        tail, head = np.r_[self._tail, depots], np.r_[self._head, np.roll(depots, 1)]
        weight = np.r_[uses, np.full(len(depots), 2.0)]
        used = weight > 100 * TINY
        parts = component_labels(self._nodes, tail[used], head[used])
        apart = np.setdiff1d(parts[need > 0.1], parts[depots])
        sets = [parts == part for part in apart[:MAX_SETS]]
        if rng and not sets:
            sets = Support(self._nodes, int(depots[0]), tail, head, weight).connectivity_sets(
                need, rng
            )
        for inside in (inside for inside in sets if not inside[depots].any()):
            crossing = np.flatnonzero(inside[self._tail] != inside[self._head])
            task = np.argmax(done * (inside[self._tail] | inside[self._head]))
            if done[task] > 0 and (inside[self._tail[task]] or inside[self._head[task]]):
                cuts.append(self._cut(np.r_[crossing, task], np.r_[np.ones(len(crossing)), -2], 0))
        return violated(cuts, values)

    def _cut(self, edges: Indices, weights: Floats, rhs: float) -> Cut:
        """Rewrite an inequality on edges as one on the columns."""
        starts = self._uses.indptr[edges]
        sizes = self._uses.indptr[edges + 1] - starts
        entries = np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
        columns, places = np.unique(self._uses.indices[entries], return_inverse=True)
        sums = np.bincount(places, np.repeat(weights, sizes)).astype(np.float64)
        return Cut(columns.astype(np.intp), sums, rhs)
