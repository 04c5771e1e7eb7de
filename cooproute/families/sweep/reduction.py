"""Dussault's graph reduction (2.5.1): only shortest paths between required nodes can matter."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cooproute.model.arrays import Floats, Indices, Mask

MAX_WORK = 20_000_000  # sources times nodes


class Edges(NamedTuple):
    tail: Indices
    head: Indices
    cost: Floats
    inner: list[list[int]]  # the nodes that each passes


def reduced(graph: Any, required: Mask, usable: Mask) -> Edges:
    """Collapse the paths that pass no third required node, unless that gives more edges.

    `graph` is a SciPy CSR array.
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
    # A path leaves from a copy of its required node, and so ends at the next one.
    origins = (tail + size * required[tail])[~direct]
    order, shape = np.argsort(origins, kind="stable"), (2 * size, 2 * size)
    starts = np.searchsorted(origins[order], np.arange(2 * size + 1)).astype(np.int32)
    absorbing = csr_array(
        (cost[~direct][order], head[~direct][order].astype(np.int32), starts), shape
    )
    tails, heads, costs = tail[direct].tolist(), head[direct].tolist(), cost[direct].tolist()
    inner: list[list[int]] = [[] for _ in tails]
    for a, b in pairwise([*range(0, len(sources), 100), len(sources)]):
        lengths, before = dijkstra(absorbing, indices=size + sources[a:b], return_predecessors=True)
        least = dijkstra(graph, indices=sources[a:b])
        shortest = required & (lengths[:, :size] <= least * (1 + 1e-12)) & (least < np.inf)
        for row, end in np.argwhere(shortest).tolist():
            if end != (source := int(sources[a + row])):
                path = [int(before[row, end])]
                while path[-1] < size:
                    path.append(int(before[row, path[-1]]))
                tails.append(source)
                heads.append(end)
                costs.append(lengths[row, end])
                inner.append(path[-2::-1])
        if len(tails) > len(tail):
            return whole
    return Edges(np.array(tails, np.intp), np.array(heads, np.intp), np.array(costs), inner)
