"""Euler tours of directed and mixed multigraphs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

NONE = -1


def euler_tour(
    leaving: Sequence[Sequence[int]] | Mapping[int, Sequence[int]],
    head: Sequence[int],
    counts: Iterable[int],
    start: int,
    *,
    avoid_u_turns: bool = False,
) -> list[int]:
    """List the arcs of a walk that takes each arc `counts` times, by Hierholzer's algorithm.

    `leaving` has each node's arcs, in order of preference. The counts must be balanced, except
    that the walk may end elsewhere than at `start`. Arcs that it cannot reach are left out.
    """
    left, stack, tour = list(counts), [(start, NONE, NONE)], list[int]()
    while stack:
        node, _, previous = stack[-1]
        if arcs := [arc for arc in leaving[node] if left[arc]]:
            arc = next((arc for arc in arcs if avoid_u_turns and head[arc] != previous), arcs[0])
            left[arc] -= 1
            stack.append((head[arc], arc, node))
        else:
            tour.append(stack.pop()[1])
    return tour[-2::-1]


def orient(ends: list[list[int]], undirected: Iterable[int]) -> None:
    """Reverse paths of undirected edges, in place, until as many edges enter each node as leave it.

    `ends` has the tail and head of every edge of a mixed graph, which must have an Euler tour.
    """
    surplus = Counter(tail for tail, _ in ends)
    surplus.subtract(head for _, head in ends)
    incident = defaultdict(list)
    for edge in undirected:
        for node in ends[edge]:
            incident[node].append(edge)
    for start in list(surplus):
        while surplus[start] > 0:
            reached_by, queue = {start: NONE}, [start]
            for node in queue:
                for edge in incident[node]:
                    if ends[edge][0] == node and ends[edge][1] not in reached_by:
                        reached_by[ends[edge][1]] = edge
                        queue.append(ends[edge][1])
            node = min(queue, key=surplus.__getitem__)
            assert surplus[node] < 0, "the edges are not those of a closed walk"
            surplus[start] -= 2
            surplus[node] += 2
            while node != start:
                ends[reached_by[node]].reverse()
                node = ends[reached_by[node]][1]
