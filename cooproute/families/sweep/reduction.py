"""Dussault's graph reduction (2.5.1): only shortest paths between required nodes can matter."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cooproute.graph.traversal import path_to_root
from cooproute.model.arrays import Floats, Indices, Mask
from cooproute.model.lists import grouped

MAX_WORK = 20_000_000  # sources times nodes, beyond which the graph is not reduced


class Edges(NamedTuple):
    tail: Indices
    head: Indices
    cost: Floats
    inner: list[list[int]]  # by edge: the nodes between its ends


def reduced(graph: Any, required: Mask, usable: Mask) -> Edges:
    """Replace each shortest path between required nodes that passes no third one by an edge.

    `graph` is a SciPy CSR array. All its edges between `usable` nodes are kept instead if the
    reduction would give more edges, or take too long.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    size = len(required)
    tail, head = np.repeat(np.arange(size), np.diff(graph.indptr)), graph.indices.astype(np.intp)
    kept = usable[tail] & usable[head] & (tail != head)
    tail, head, cost = tail[kept], head[kept], graph.data[kept]
    whole = Edges(tail, head, cost, [[] for _ in tail])
    direct = required[tail] & required[head]
    sources = np.unique(tail[required[tail] & ~direct])
    if not 0 < len(sources) * size <= MAX_WORK:
        return whole
    # Move each required node's outgoing edges to a copy of it. A path from a copy then ends at the
    # first required node that it meets.
    origins = (tail + size * required[tail])[~direct]
    starts, order = grouped(origins, 2 * size)
    parts = cost[~direct][order], head[~direct][order].astype(np.int32), starts.astype(np.int32)
    absorbing = csr_array(parts, (2 * size, 2 * size))
    tails, heads, costs = tail[direct].tolist(), head[direct].tolist(), cost[direct].tolist()
    inner: list[list[int]] = [[] for _ in tails]
    for a, b in pairwise([*range(0, len(sources), 100), len(sources)]):
        lengths, before = dijkstra(absorbing, indices=size + sources[a:b], return_predecessors=True)
        least = dijkstra(graph, indices=sources[a:b])
        shortest = required & (lengths[:, :size] <= least * (1 + 1e-12)) & (least < np.inf)
        for row, end in np.argwhere(shortest).tolist():
            if end != (source := int(sources[a + row])):
                tails.append(source)
                heads.append(end)
                costs.append(lengths[row, end])
                inner.append(path_to_root(before[row], end, size + source)[-2:0:-1])
        if len(tails) > len(tail):
            return whole
    return Edges(np.array(tails, np.intp), np.array(heads, np.intp), np.array(costs), inner)
