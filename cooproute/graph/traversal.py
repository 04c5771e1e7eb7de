"""Shortest-path helpers in plain Python, for use outside the kernels."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from typing import Any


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
