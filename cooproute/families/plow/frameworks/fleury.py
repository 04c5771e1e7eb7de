"""Euler tours of a framework that respect precedence wherever possible.

This is Fleury's algorithm (Dussault, Table 3.1) with a stricter test. A step is safe if it begins a
cycle that is *clear*, meaning that it deadheads no unplowed street. Hierholzer's algorithm in
`graph.euler` cannot apply that test, since it does not choose steps in the order of driving.

Without turn costs this always succeeds if every junction can be reached from the depot by plowing
alone. A step on a clear cycle keeps that true of the remaining steps. If there is no clear cycle,
every way into the junction is an unplowed street that is to be plowed outwards from it, and plowing
one clears the way back.
"""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, kernel, subroutine
from cooproute.compiled.rng import Rng, below
from cooproute.graph.dijkstra import NONE
from cooproute.heuristics.cpls.graph import Framework, PlowGraph, turn_arcs
from cooproute.model.arrays import Indices
from cooproute.model.lists import grouped

# Which steps of a cycle must be clear: all, the first or none.
ALL_CLEAR, FIRST_CLEAR, ANY = range(3)


class Multigraph(NamedTuple):
    """The steps that remain. Nodes are junctions, or arcs if the edges are turns."""

    tail: Indices  # by edge; the edges are sorted by head
    head: Indices
    arc: Indices  # by edge: the arc that it drives
    times: Indices  # by edge: how often it is still to be taken
    first_in: Indices  # by node
    leaving: Indices  # the edges, sorted by tail
    first_out: Indices
    passes_left: Indices  # by arc
    snowy: Indices  # by link: nonzero while it may not be deadheaded
    seen: Indices  # by node: the last search to reach it; the last cell counts the searches
    queue: Indices


def euler_tours(graph: PlowGraph, framework: Framework, rng: Rng, by_turns: bool) -> list[Indices]:
    """Give a closed walk for each component. The first is the depot's, and ends in a depot loop."""
    if by_turns:
        (tail, head), count, start = turn_arcs(graph), framework.turns, graph.depot_loop
        arcs, nodes = head, len(graph.tail)
    else:
        tail, head, start = graph.tail, graph.head, int(graph.tail[graph.depot_loop])
        arcs, nodes = np.arange(len(tail)), len(graph.first_leaving)
        count = np.where(arcs < graph.depot_loop, framework.steps.reshape(-1, 2).sum(axis=1), 0)
    used = np.flatnonzero(count)
    first_in, by_head = grouped(head[used], nodes)
    used = used[by_head]
    first_out, leaving = grouped(tail[used], nodes)
    edges = Multigraph(
        tail=tail[used],
        head=head[used],
        arc=arcs[used],
        times=count[used],
        first_in=first_in,
        leaving=leaving,
        first_out=first_out,
        passes_left=framework.steps[1::2].copy(),
        snowy=graph.passes * graph.precedence,
        seen=np.zeros(nodes + 1, np.intp),
        queue=np.zeros(nodes, np.intp),
    )
    steps = np.empty(count.sum(), np.intp)
    ends = np.zeros(len(steps) + 1, np.intp)
    tours = np.split(steps, ends[: _tour_all(edges, start, rng, steps, ends) - 1])
    return tours if by_turns else [np.r_[tours[0], 2 * graph.depot_loop], *tours[1:]]


@entry
def _tour_all(edges: Multigraph, node: int, rng: Rng, steps: Indices, ends: Indices) -> int:
    """Write the tours to `steps` and where each ends to `ends`, and give their number."""
    size = tours = unused = 0
    while True:
        edge = _safe_edge(edges, node, rng)
        while edge != NONE:
            arc, plows = edges.arc[edge], edges.passes_left[edges.arc[edge]] > 0
            edges.times[edge] -= 1
            edges.passes_left[arc] -= plows
            edges.snowy[arc >> 1] *= not plows
            steps[size], size = 2 * arc + plows, size + 1
            edge = _safe_edge(edges, edges.head[edge], rng)
        ends[tours], tours = size, tours + 1
        if size == len(steps):
            return tours
        while not edges.times[unused]:
            unused += 1
        node = edges.tail[unused]


@kernel
def _is_clear(edges: Multigraph, edge: int) -> bool:
    return bool(edges.passes_left[edges.arc[edge]] or not edges.snowy[edges.arc[edge] >> 1])


@subroutine
def _safe_edge(edges: Multigraph, node: int, rng: Rng) -> int:
    """Choose the next edge by the strictest rule that allows one, or give NONE at a tour's end."""
    last, choices = NONE, 0
    for index in range(edges.first_out[node], edges.first_out[node + 1]):
        if edges.times[edges.leaving[index]]:
            last, choices = edges.leaving[index], choices + 1
    if choices <= 1:
        return last
    for rule in range(ANY + 1):
        edge = _edge_on_a_cycle(edges, node, rule, rng)
        if edge == NONE:
            edge = _there_and_back(edges, node)
        if edge != NONE:
            return edge
    return last


@subroutine
def _edge_on_a_cycle(edges: Multigraph, node: int, rule: int, rng: Rng) -> int:
    """Find an edge out of `node` that begins a cycle, by breadth-first search backwards."""
    edges.seen[-1] += 1
    stamp, size, edges.queue[0] = edges.seen[-1], 1, node
    done = 0
    while done < size:
        first = edges.first_in[edges.queue[done]]
        count, done = edges.first_in[edges.queue[done] + 1] - first, done + 1
        shift = below(rng, count)
        for offset in range(count):
            edge = first + (offset + shift) % count
            tail, clear = edges.tail[edge], _is_clear(edges, edge)
            if not edges.times[edge]:
                continue
            if tail == node:
                if clear or rule == ANY:
                    return int(edge)
            elif (clear or rule != ALL_CLEAR) and edges.seen[tail] != stamp:
                edges.seen[tail], edges.queue[size], size = stamp, tail, size + 1
    return NONE


@subroutine
def _there_and_back(edges: Multigraph, node: int) -> int:
    """Find a clear edge out of `node` whose street is also still to be driven back."""
    for index in range(edges.first_out[node], edges.first_out[node + 1]):
        out = edges.leaving[index]
        for back in range(edges.first_in[node], edges.first_in[node + 1]):
            returns = edges.tail[back] == edges.head[out] and edges.arc[back] == edges.arc[out] ^ 1
            if returns and edges.times[out] and edges.times[back] and _is_clear(edges, out):
                return int(out)
    return NONE
