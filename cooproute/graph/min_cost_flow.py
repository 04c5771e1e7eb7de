"""Minimum-cost flow by successive shortest paths, which is fast where imbalances are local.

SciPy has no such solver. As a linear program, a flow on 38,000 streets takes HiGHS 6 s and SCIP 18
s.
"""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, subroutine
from cooproute.graph.dijkstra import NONE, Dijkstra, new_search, pop, relax, reset
from cooproute.model.arrays import Floats, Indices
from cooproute.model.lists import grouped

UNLIMITED = 2**40


class Residual(NamedTuple):
    """The residual network. Edge 2e is edge e of the original, and 2e + 1 is its reverse."""

    head: Indices
    cost: Floats
    capacity: Indices  # what remains of it, so that of edge 2e + 1 is the flow on e
    leaving: Indices  # the edges, sorted by tail
    first: Indices  # by node: where its edges begin in `leaving`
    excess: Indices
    potential: Floats
    settled: Indices  # scratch space for the nodes that a search has settled


def min_cost_flow(
    tail: Indices, head: Indices, costs: Floats, capacities: Indices, supplies: Indices
) -> tuple[Indices, Floats]:
    """Give each edge's flow, and potentials p such that cost + p[tail] - p[head] is a reduced cost.

    No cost may be negative. Raises LookupError if no flow meets the supplies.
    """
    residual = new_residual(tail, head, costs, capacities, supplies)
    # Shuffle the sources. In the input's order, the last of them would all be far from the sinks
    # that remain, and their searches would be long.
    sources = np.random.default_rng(0).permutation(np.flatnonzero(supplies > 0))
    if not _send_excess(residual, new_search(len(supplies)), sources):
        raise LookupError("no flow meets the supplies")
    return residual.capacity[1::2], residual.potential


def new_residual(
    tail: Indices, head: Indices, costs: Floats, capacities: Indices, supplies: Indices
) -> Residual:
    nodes = len(supplies)
    first, leaving = grouped(np.c_[tail, head].ravel(), nodes)
    return Residual(
        head=np.c_[head, tail].ravel(),
        cost=np.c_[costs, -costs].ravel(),
        capacity=np.c_[capacities, np.zeros_like(capacities)].ravel(),
        leaving=leaving,
        first=first,
        excess=supplies.astype(np.intp),
        potential=np.zeros(nodes),
        settled=np.zeros(nodes, np.intp),
    )


@entry
def _send_excess(graph: Residual, search: Dijkstra, sources: Indices) -> bool:
    return send_excess(graph, search, sources)


@subroutine
def send_excess(graph: Residual, search: Dijkstra, sources: Indices) -> bool:
    """Send the excess of `sources` along shortest paths, and say whether all of it found a sink.

    The flow remains optimal for what has been sent, so the caller may change `excess` and call
    again.
    """
    for source in sources:
        while graph.excess[source] > 0:
            reset(search)
            relax(search, source, 0.0, NONE)
            count, node = 0, pop(search)
            while node != NONE and graph.excess[node] >= 0:
                graph.settled[count], count = node, count + 1
                for index in range(graph.first[node], graph.first[node + 1]):
                    edge = graph.leaving[index]
                    if graph.capacity[edge] > 0:
                        head = graph.head[edge]
                        reduced = graph.cost[edge] + graph.potential[node] - graph.potential[head]
                        relax(search, head, search.labels[node].cost + max(reduced, 0.0), edge)
                node = pop(search)
            if node == NONE:
                return False
            for index in range(count):
                nearer = graph.settled[index]
                graph.potential[nearer] += search.labels[nearer].cost - search.labels[node].cost
            amount = min(graph.excess[source], -graph.excess[node])
            edge = search.labels[node].parent
            while edge != NONE:
                amount = min(amount, graph.capacity[edge])
                edge = search.labels[graph.head[edge ^ 1]].parent
            edge = search.labels[node].parent
            while edge != NONE:
                graph.capacity[edge] -= amount
                graph.capacity[edge ^ 1] += amount
                edge = search.labels[graph.head[edge ^ 1]].parent
            graph.excess[source] -= amount
            graph.excess[node] += amount
    return True
