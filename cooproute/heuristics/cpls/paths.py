"""Shortest deadhead paths from one arc to another, turns included."""

import numpy as np

from cooproute.compiled.jit import entry, kernel, subroutine
from cooproute.graph.dijkstra import NONE, Dijkstra, new_search, pop, relax, reset
from cooproute.heuristics.cpls.graph import PlowGraph
from cooproute.model.arrays import Indices


def new_dijkstra(graph: PlowGraph) -> Dijkstra:
    """Make a search whose nodes are arcs. A label is the cost of reaching the start of its arc."""
    return new_search(len(graph.tail))


@kernel
def turn_cost(graph: PlowGraph, into: int, onto: int) -> float:
    return float(graph.turns[graph.first_turn[into] + graph.slot[onto]]) if graph.has_turns else 0.0


@subroutine
def start_search(graph: PlowGraph, search: Dijkstra, after: int) -> None:
    """Start a search from the end of the arc `after`."""
    reset(search)
    relax_successors(graph, search, after, 0.0, NONE)


@subroutine
def relax_successors(
    graph: PlowGraph, search: Dijkstra, arc: int, cost: float, parent: int
) -> None:
    """Relax the arcs that may follow `arc`, whose end is reached at `cost`."""
    junction = graph.head[arc]
    for index in range(graph.first_leaving[junction], graph.first_leaving[junction + 1]):
        onto = graph.leaving[index]
        relax(search, onto, cost + turn_cost(graph, arc, onto), parent)


@subroutine
def append_found_path(search: Dijkstra, onto: int, steps: Indices, size: int) -> int:
    """Append the deadheads that lead to `onto`. Give the new size, or NONE if `steps` is full."""
    count, arc = 0, search.labels[onto].parent
    while arc != NONE:
        count, arc = count + 1, search.labels[arc].parent
    if size + count >= len(steps):
        return NONE
    for index in range(size + count - 1, size - 1, -1):
        onto = search.labels[onto].parent
        steps[index] = 2 * onto
    return size + count


@subroutine
def append_path(
    graph: PlowGraph,
    search: Dijkstra,
    after: int,
    onto: int,
    max_arcs: int,
    steps: Indices,
    size: int,
) -> int:
    """Append the shortest deadhead path between two arcs to the first `size` of `steps`.

    Give the new size, or NONE if `steps` is full or `onto` is not among the `max_arcs` nearest.
    """
    start_search(graph, search, after)
    for _ in range(max_arcs):
        arc = pop(search)
        if arc == onto:
            return append_found_path(search, onto, steps, size)
        if arc == NONE:
            break
        if arc < graph.depot_loop:
            relax_successors(
                graph, search, arc, search.labels[arc].cost + graph.costs[2 * arc], arc
            )
    return NONE


def join_by_deadheads(graph: PlowGraph, search: Dijkstra, after: int, required: Indices) -> Indices:
    """Give a walk from the arc `after` through the `required` steps, joined by shortest paths."""
    room = 4 * len(required) + 64
    while (size := _join(graph, search, after, required, steps := np.empty(room, np.intp))) < 0:
        if room > (len(required) + 1) * len(graph.tail):
            raise LookupError("no path joins two steps")
        room *= 4
    return steps[:size].copy()


@entry
def _join(graph: PlowGraph, search: Dijkstra, after: int, required: Indices, steps: Indices) -> int:
    size = 0
    for step in required:
        size = append_path(graph, search, after, step >> 1, len(graph.tail), steps, size)
        if size == NONE:
            break
        steps[size], size, after = step, size + 1, step >> 1
    return size
