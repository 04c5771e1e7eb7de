"""Shortest deadhead paths from one arc to another, turns included."""

import numpy as np

from cooproute.compiled.jit import entry, kernel, subroutine
from cooproute.graph.dijkstra import NONE, Dijkstra, new_search, pop, relax, reset
from cooproute.heuristics.cpls.graph import PlowGraph
from cooproute.model.arrays import Indices


def new_dijkstra(graph: PlowGraph) -> Dijkstra:
    """An arc's label is the cost of getting onto it."""
    return new_search(len(graph.tail))


@kernel
def turn_cost(graph: PlowGraph, into: int, onto: int) -> float:
    return float(graph.turns[graph.first_turn[into] + graph.slot[onto]]) if graph.has_turns else 0.0


@subroutine
def start_search(graph: PlowGraph, search: Dijkstra, after: int) -> None:
    reset(search)
    relax_successors(graph, search, after, 0.0, NONE)


@subroutine
def relax_successors(
    graph: PlowGraph, search: Dijkstra, arc: int, cost: float, parent: int
) -> None:
    """Label the arcs that follow one whose end is reached at `cost`."""
    junction = graph.head[arc]
    for index in range(graph.first_leaving[junction], graph.first_leaving[junction + 1]):
        onto = graph.leaving[index]
        relax(search, onto, cost + turn_cost(graph, arc, onto), parent)


@subroutine
def append_found_path(search: Dijkstra, onto: int, steps: Indices, size: int) -> int:
    """Append the path that leads onto an arc, and give the new size, or NONE without room."""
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
    graph: PlowGraph, search: Dijkstra, after: int, onto: int, reach: int, steps: Indices, size: int
) -> int:
    """Append the shortest path between two arcs, if it is among the `reach` nearest arcs."""
    start_search(graph, search, after)
    for _ in range(reach):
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


def join_by_deadheads(graph: PlowGraph, search: Dijkstra, after: int, duties: Indices) -> Indices:
    """Drive from the arc `after` through some steps in turn, deadheading between them."""
    room = 4 * len(duties) + 64
    while (size := _connect(graph, search, after, duties, steps := np.empty(room, np.intp))) < 0:
        if room > (len(duties) + 1) * len(graph.tail):
            raise LookupError("no path joins two steps")
        room *= 4
    return steps[:size].copy()


@entry
def _connect(
    graph: PlowGraph, search: Dijkstra, after: int, duties: Indices, steps: Indices
) -> int:
    size = 0
    for step in duties:
        size = append_path(graph, search, after, step >> 1, len(graph.tail), steps, size)
        if size == NONE:
            break
        steps[size], size, after = step, size + 1, step >> 1
    return size
