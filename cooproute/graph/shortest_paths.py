"""Tables of shortest distances on a large network, by Dial's (1969) bucket queue.

For searches that cover the whole network this is several times faster than SciPy's heap. A bucket
is not sorted, so a node may be scanned before its distance is final. It is then queued again, which
keeps the result exact.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, kernel, signed
from cooproute.model.arrays import Floats, Ids, Indices, Mask, Records
from cooproute.model.shareable import empty_table

BUCKETS = 1024
SOURCES_PER_CALL = 8

# Each bucket is a circular linked list with a sentinel label. The sentinels follow the nodes'
# labels. A node that is not queued is its own `next`.
LABEL = np.dtype([("distance", "f8"), ("next", "u4"), ("prev", "u4")], align=True)


class Graph(NamedTuple):
    starts: Ids
    heads: Ids
    weights: Floats
    per_bucket: float  # the inverse of a bucket's width
    limit: float


def distances(
    sparse: Any, sources: Indices, targets: Indices, limit: float, threads: int
) -> Floats:
    """Give the distances in a SciPy CSR graph, with infinity for any beyond `limit`."""
    graph = _graph(sparse, sparse.data, limit)
    table, goals = empty_table(len(sources), len(targets)), np.array(targets, np.uint32)

    def fill(start: int) -> None:
        rows = slice(start, start + SOURCES_PER_CALL)
        labels = np.empty(sparse.shape[0] + BUCKETS, LABEL)
        _fill_rows(graph, np.array(sources[rows], np.uint32), goals, labels, table[rows])

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(fill, range(0, len(sources), SOURCES_PER_CALL)))
    return table


def second_distances(
    sparse: Any,
    weights: Floats,
    allowed: Callable[[Floats], Mask],
    sources: Indices,
    targets: Indices,
    threads: int,
) -> Floats:
    """Give the distances by other `weights`, over the edges that are `allowed` for each source.

    `allowed` is given the source's distances to all nodes in `sparse`.
    """
    first, second = _graph(sparse, sparse.data, np.inf), _graph(sparse, weights, np.inf)
    table, goals = empty_table(len(sources), len(targets)), np.array(targets, np.uint32)
    nodes, origins = np.arange(sparse.shape[0], dtype=np.uint32), np.array(sources, np.uint32)

    def fill(start: int) -> None:
        labels, found = np.empty(len(nodes) + BUCKETS, LABEL), np.empty((1, len(nodes)))
        for row in range(start, min(start + SOURCES_PER_CALL, len(sources))):
            _fill_rows(first, origins[row : row + 1], nodes, labels, found)
            graph = second._replace(weights=np.where(allowed(found[0]), weights, np.inf))
            _fill_rows(graph, origins[row : row + 1], goals, labels, table[row : row + 1])

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(fill, range(0, len(sources), SOURCES_PER_CALL)))
    return table


def _graph(sparse: Any, weights: Floats, limit: float) -> Graph:
    positive = weights[weights > 0]
    width = float(np.median(positive)) / 2 if len(positive) else 1.0
    indices = sparse.indptr.astype(np.uint32), sparse.indices.astype(np.uint32)
    return Graph(*indices, weights, 1 / width, float(limit))


@entry
def _fill_rows(graph: Graph, sources: Ids, targets: Ids, labels: Records, table: Floats) -> None:
    for row in range(len(sources)):
        for node in range(len(labels)):
            labels[node].distance, labels[node].next, labels[node].prev = np.inf, node, node
        _search(graph, labels, signed(sources[row]))
        for column in range(len(targets)):
            table[row, column] = labels[targets[column]].distance


@kernel
def _search(graph: Graph, labels: Records, source: int) -> None:
    rings, bucket, waiting = len(graph.starts) - 1, 0, 1
    labels[source].distance = 0.0
    _append(labels, rings, source)
    while waiting:
        ring = rings + (bucket & (BUCKETS - 1))
        node = signed(labels[ring].next)
        if node == ring:
            bucket += 1
            continue
        _detach(labels, node)
        waiting -= 1
        here = labels[node].distance
        for edge in range(graph.starts[node], graph.starts[node + 1]):
            head, distance = signed(graph.heads[edge]), here + graph.weights[edge]
            if distance < labels[head].distance and distance <= graph.limit:
                labels[head].distance = distance
                waiting += labels[head].next == head
                _detach(labels, head)
                ahead = min(max(distance * graph.per_bucket - bucket, 0.0), BUCKETS - 1.0)
                _append(labels, rings + ((bucket + int(ahead)) & (BUCKETS - 1)), head)


@kernel
def _detach(labels: Records, node: int) -> None:
    label = labels[np.uint64(node)]
    before, after = label.prev, label.next
    labels[before].next, labels[after].prev = after, before
    label.next = label.prev = node


@kernel
def _append(labels: Records, ring: int, node: int) -> None:
    label, end = labels[np.uint64(node)], labels[np.uint64(ring)]
    label.next, label.prev = ring, end.prev
    labels[end.prev].next = node
    end.prev = node
