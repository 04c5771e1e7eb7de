"""Shortest paths, reachability and components, for use outside the kernels."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from cooproute.model.arrays import Floats, Indices, Mask


def path_to_root(parents: Any, node: int, root: int) -> list[int]:
    """List the nodes from `node` up to `root` in a tree. A negative parent means there is none."""
    path = [node]
    while path[-1] != root:
        if (parent := int(parents[path[-1]])) < 0:
            raise LookupError(f"no path joins the states {node} and {root}")
        path.append(parent)
    return path


def nodes_by_distance(
    leaving: Sequence[Iterable[tuple[float, int]]], sources: Iterable[int]
) -> Iterator[int]:
    """Yield nodes in order of distance from the sources, by Dijkstra's algorithm.

    `leaving` has the length and head of each node's arcs. The caller may stop at any point.
    """
    heap, seen = [(0.0, source) for source in sorted(sources)], set[int]()
    while heap:
        distance, node = heapq.heappop(heap)
        if node not in seen:
            seen.add(node)
            yield node
            for length, head in leaving[node]:
                heapq.heappush(heap, (distance + length, head))


def dense_dijkstra(distances: Floats) -> Iterator[int]:
    """Yield the nearest unsettled node each time. The caller then lowers `distances` in place.

    This needs one row of costs at a time, where SciPy would copy all into a sparse matrix.
    """
    unsettled = np.ones(len(distances), bool)
    for _ in range(len(distances)):
        node = int(np.argmin(np.where(unsettled, distances, np.inf)))
        unsettled[node] = False
        yield node


def reachable(nodes: int, tails: Indices, heads: Indices, source: int) -> Mask:
    """Mark the nodes to which the arcs lead from `source`."""
    from scipy.sparse.csgraph import breadth_first_order

    reached = np.zeros(nodes, bool)
    reached[breadth_first_order(_sparse(nodes, tails, heads), source, True, False)] = True
    return reached


def component_labels(nodes: int, tails: Indices, heads: Indices) -> Indices:
    """Give each node the number of its connected component, whatever the edges' directions."""
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(_sparse(nodes, tails, heads), directed=False)[1])


def _sparse(nodes: int, tails: Indices, heads: Indices) -> Any:
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(tails)), (tails, heads)), (nodes, nodes))
