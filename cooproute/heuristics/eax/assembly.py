"""Assembles a child: tour A takes B's edges along one AB-cycle, and its subtours are then joined.

The removed edges cut A into segments, and each subtour is a set of those. So the work depends on
the cycle and on the smaller subtours, and not on the length of the tour.
"""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.stack import Stack, at, clear, length, new_stack, push
from cooproute.heuristics.eax.graph import TourGraph, edge
from cooproute.heuristics.eax.tour import Tour
from cooproute.model.arrays import Ids, Indices, Records

MAX_CUTS = 200  # a cycle that removes more edges is too unlikely to give a better tour
BREADTH = 10  # neighbours tried for an edge that joins two subtours
OPEN = 2**32 - 1  # in place of a node's neighbour, while that edge is removed

# A segment of A ends at the place `cut`. `parent` and `size` make up a union-find of the subtours.
SEGMENT = np.dtype([("cut", "i8"), ("parent", "i8"), ("size", "i8")], align=True)


class Child(NamedTuple):
    removed: Stack  # the two nodes of each edge
    added: Stack  # as many edges; those of the cycle come first, and then two for each join
    segments: Records
    marks: Indices  # the nodes of the subtour being joined have the same mark as the last entry


def new_child(nodes: int) -> Child:
    stacks = new_stack(6 * MAX_CUTS), new_stack(6 * MAX_CUTS)
    return Child(*stacks, np.zeros(MAX_CUTS, SEGMENT), np.zeros(nodes + 1, np.intp))


@subroutine
def assemble(
    graph: TourGraph, tour: Tour, links: Ids, child: Child, path: Ids, span: tuple[int, int]
) -> float:
    """List a child's changes and give its gain, or 0 if it has none. A itself stays as it was."""
    gain, count = 0.0, (span[1] - span[0]) // 2
    if count > MAX_CUTS:
        return 0.0
    clear(child.removed)
    clear(child.added)
    for i in range(span[0], span[1]):
        a, b = signed(path[i]), signed(path[i + 1])
        _note(child.added if i & 1 else child.removed, a, b)
        gain += edge(graph, a, b) * (1 - 2 * (i & 1))
    # Joining subtours hardly ever saves anything, so a cycle without a gain is not worth the work.
    if gain <= 0:
        return 0.0
    subtours = _find_subtours(tour, child, count)
    if subtours > 1:
        swap_edges(links, child.removed, child.added, 0)
        while subtours > 1 and gain > 0:
            gain -= _join_smallest(graph, tour, links, child, count, gain)
            subtours -= 1
        _undo(links, child, count)
    return max(gain, 0.0)


@subroutine
def swap_edges(links: Ids, removed: Stack, added: Stack, start: int, stop: int = OPEN) -> None:
    """Remove and add the edges whose nodes are listed from `start` on."""
    for i in range(start, min(stop, length(removed))):
        node = at(removed, i)
        links[node, signed(links[node, 1] == at(removed, i ^ 1))] = OPEN
    for i in range(start, min(stop, length(added))):
        node = at(added, i)
        links[node, signed(links[node, 1] == OPEN)] = at(added, i ^ 1)


@kernel
def _undo(links: Ids, child: Child, count: int) -> None:
    for start in range(length(child.added) - 4, 2 * count - 1, -4):
        swap_edges(links, child.added, child.removed, start, start + 4)
    swap_edges(links, child.added, child.removed, 0, 2 * count)


@kernel
def _note(edges: Stack, a: int, b: int) -> None:
    push(edges, a)
    push(edges, b)


@subroutine
def _find_subtours(tour: Tour, child: Child, count: int) -> int:
    segments, size = child.segments, len(tour.order)
    for i in range(count):
        a = signed(tour.place[at(child.removed, 2 * i)])
        b = signed(tour.place[at(child.removed, 2 * i + 1)])
        cut, rank = min(a, b) if abs(a - b) == 1 else size - 1, i
        while rank and segments[rank - 1].cut > cut:
            segments[rank].cut = segments[rank - 1].cut
            rank -= 1
        segments[rank].cut = cut
    for i in range(count):
        segments[i].parent, segments[i].size = (
            i,
            segments[i].cut - _start(child, count, i, size) + 1,
        )
    subtours = count
    for i in range(count):
        subtours -= _unite(tour, child, count, at(child.added, 2 * i), at(child.added, 2 * i + 1))
    return subtours


@kernel
def _start(child: Child, count: int, segment: int, size: int) -> int:
    """Give a segment's first place. That of the first segment counts back from the tour's end."""
    return signed(
        child.segments[segment - 1 if segment else count - 1].cut + 1 - size * (not segment)
    )


@subroutine
def _unite(tour: Tour, child: Child, count: int, a: int, b: int) -> int:
    """Unite the subtours of two nodes, and give 1 unless they were the same."""
    a, b = _subtour_of(tour, child, count, a), _subtour_of(tour, child, count, b)
    if a != b:
        child.segments[a].parent = b
        child.segments[b].size += child.segments[a].size
    return int(a != b)


@kernel
def _subtour_of(tour: Tour, child: Child, count: int, node: int) -> int:
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        is_past = child.segments[middle].cut < tour.place[node]
        low, high = (middle + 1, high) if is_past else (low, middle)
    return _root(child, low if low < count else 0)


@kernel
def _root(child: Child, segment: int) -> int:
    while child.segments[segment].parent != segment:
        child.segments[segment].parent = child.segments[child.segments[segment].parent].parent
        segment = child.segments[segment].parent
    return segment


@subroutine
def _join_smallest(
    graph: TourGraph, tour: Tour, links: Ids, child: Child, count: int, allowed: float
) -> float:
    """Join the smallest subtour to another by the best 2-opt move, and give what that costs.

    If that would be `allowed` or more, nothing changes and the result is infinity.
    """
    segments, marks, size = child.segments, child.marks, len(tour.order)
    smallest = _root(child, 0)
    for i in range(count):
        if segments[i].parent == i and segments[i].size < segments[smallest].size:
            smallest = i
    marks[size] += 1
    for i in range(count):
        if _root(child, i) == smallest:
            for place in range(_start(child, count, i, size), segments[i].cut + 1):
                marks[tour.order[place]] = marks[size]
    least, best = allowed, (0, 0, 0, 0)
    for i in range(count):
        if _root(child, i) == smallest:
            for place in range(_start(child, count, i, size), segments[i].cut + 1):
                least, best = _best_join(
                    graph, links, marks, signed(tour.order[place]), least, best
                )
    if least >= allowed:
        return math.inf
    a, b, c, d = best
    _note(child.removed, a, b)
    _note(child.removed, c, d)
    _note(child.added, a, c)
    _note(child.added, b, d)
    swap_edges(links, child.removed, child.added, length(child.added) - 4)
    _unite(tour, child, count, a, c)
    return least


@kernel
def _best_join(
    graph: TourGraph,
    links: Ids,
    marks: Indices,
    a: int,
    least: float,
    best: tuple[int, int, int, int],
) -> tuple[float, tuple[int, int, int, int]]:
    """Try to swap the edges (a, b) and (c, d) for (a, c) and (b, d), with c on another subtour."""
    for rank in range(min(BREADTH, graph.neighbours.shape[1])):
        c = signed(graph.neighbours[a, rank])
        if marks[c] == marks[a]:
            continue
        is_near = False
        for b in (signed(links[a, 0]), signed(links[a, 1])):
            rise = graph.gaps[a, rank] - edge(graph, a, b)
            if rise < least:
                is_near = True
                for d in (signed(links[c, 0]), signed(links[c, 1])):
                    delta = rise + edge(graph, b, d) - edge(graph, c, d)
                    if delta < least:
                        least, best = delta, (a, b, c, d)
        if not is_near:
            break
    return least, best
