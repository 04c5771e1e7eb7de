"""The fitness of a schedule: the cost of each day's rural postman tour (Dussault, 2.5.3).

A *schedule* has a gene for each arc, with a bit for each day on which the arc must be driven. A
minimum-cost flow balances each day, and shortest paths connect its components. The flow is kept
from one schedule to the next, so a small change needs only a few short searches.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cooproute.compiled.jit import entry, kernel, signed, subroutine
from cooproute.families.sweep.graph import SweepGraph
from cooproute.graph.dijkstra import NONE, Dijkstra, new_search, pop, relax, reset
from cooproute.graph.min_cost_flow import UNLIMITED, Residual, new_residual, send_excess
from cooproute.model.arrays import Floats, Indices

Genes: TypeAlias = NDArray[np.uint8]

CHANGE_PENALTY = 1e-9  # a share of the cost for each changed sign, which breaks ties


class FlowState(NamedTuple):
    """The last schedule evaluated, and its flow, in which day 1's nodes and edges come second."""

    genes: Genes
    flow: Residual
    search: Dijkstra
    nodes: Indices  # the nodes of both days, in random order
    reached: Indices  # by node of one day: 1 if the tour reaches it, NONE if it must but does not
    stack: Indices


class Snapshot(NamedTuple):
    genes: Genes
    capacity: Indices
    potential: Floats


def new_flow_state(graph: SweepGraph, rng: np.random.Generator) -> FlowState:
    """Give the state of an empty schedule. `fitness` adds the sides as their genes are set."""
    nodes, edges = len(graph.leaving.first) - 1, slice(len(graph.twin), None)
    tail, head = (np.r_[ends[edges], ends[edges] + nodes] for ends in (graph.tail, graph.head))
    supplies = np.zeros((2, nodes), np.intp)
    supplies[:, graph.source] += 1
    supplies[:, graph.sink] -= 1
    costs, capacity = np.tile(graph.cost[edges], 2), np.full(len(tail), UNLIMITED)
    flow = new_residual(tail, head, costs, capacity, supplies.ravel())
    genes = np.zeros(len(graph.tail), np.uint8)
    marks, stack = np.zeros((2, nodes), np.intp)
    return FlowState(genes, flow, new_search(2 * nodes), rng.permutation(2 * nodes), marks, stack)


def snapshot(state: FlowState) -> Snapshot:
    return Snapshot(state.genes.copy(), state.flow.capacity.copy(), state.flow.potential.copy())


def arc_counts(graph: SweepGraph, state: FlowState) -> Indices:
    """Count how often each arc is driven on each day."""
    counts = (state.genes >> np.arange(2)[:, None] & 1).astype(np.intp)
    counts[:, len(graph.twin) :] += state.flow.capacity[1::2].reshape(2, -1)
    return counts


@subroutine
def copy_state(source: Snapshot, target: Snapshot) -> None:
    for index in range(len(source.genes)):
        target.genes[index] = source.genes[index]
    for index in range(len(source.capacity)):
        target.capacity[index] = source.capacity[index]
    for index in range(len(source.potential)):
        target.potential[index] = source.potential[index]


@entry
def evaluate(graph: SweepGraph, state: FlowState, genes: Genes) -> float:
    return fitness(graph, state, genes, np.inf)


@subroutine
def fitness(graph: SweepGraph, state: FlowState, genes: Genes, limit: float) -> float:
    """Give the cost of the tours, or any value above `limit` if they cost more than that.

    The edges that are needed to connect the tours are added to `genes`.
    """
    for arc in range(len(genes)):
        if genes[arc] != state.genes[arc]:
            _set_gene(graph, state, arc, genes[arc])
    cost = _balance(graph, state)
    for day in range(2):
        while cost <= limit and _join_nearest(graph, state, day, genes):
            cost = _balance(graph, state)
    return cost


@kernel
def _set_gene(graph: SweepGraph, state: FlowState, arc: int, gene: int) -> None:
    for day in range(2):
        more = (signed(gene) >> day & 1) - (signed(state.genes[arc]) >> day & 1)
        state.flow.excess[day * len(state.stack) + graph.head[arc]] += more
        state.flow.excess[day * len(state.stack) + graph.tail[arc]] -= more
    state.genes[arc] = gene


@subroutine
def _balance(graph: SweepGraph, state: FlowState) -> float:
    """Restore the flow's balance, and give the cost, including the penalty for changed signs."""
    send_excess(state.flow, state.search, state.nodes)
    sides, capacity, genes = len(graph.twin), state.flow.capacity, state.genes
    edges, cost, changes = len(genes) - sides, 0.0, 0
    for side in range(sides):
        cost += graph.cost[side]
        changes += genes[side] == 2 - graph.sign[side]
    for edge in range(edges):
        forced = (signed(genes[sides + edge]) + 1) >> 1
        cost += graph.cost[sides + edge] * (
            forced + capacity[2 * edge + 1] + capacity[2 * (edges + edge) + 1]
        )
    return float(cost * (1 + CHANGE_PENALTY * changes))


@subroutine
def _join_nearest(graph: SweepGraph, state: FlowState, day: int, genes: Genes) -> bool:
    """Force a shortest path to the nearest side that the day's tour misses, and say if one did."""
    sides, reached, stack, leaving = len(graph.twin), state.reached, state.stack, graph.leaving
    first_edge = day * (len(genes) - sides) - sides
    reached[:] = 0
    reached[graph.source], stack[0], size = 1, graph.source, 1
    while size:
        node, size = stack[size - 1], size - 1
        for index in range(leaving.first[node], leaving.first[node + 1]):
            arc = leaving.items[index]
            flows = arc >= sides and state.flow.capacity[2 * (first_edge + arc) + 1] > 0
            if reached[graph.head[arc]] == 0 and (flows or genes[arc] & (1 << day)):
                reached[graph.head[arc]], stack[size], size = 1, graph.head[arc], size + 1
    missed = False
    for side in range(sides):
        if genes[side] & (1 << day) and reached[graph.tail[side]] <= 0:
            reached[graph.tail[side]], missed = NONE, True
    if not missed:
        return False
    search = state.search
    reset(search)
    for node in range(len(reached)):
        if reached[node] > 0:
            relax(search, node, 0.0, NONE)
    node = pop(search)
    while reached[node] != NONE:
        for index in range(leaving.first[node], leaving.first[node + 1]):
            arc = leaving.items[index]
            if arc >= sides:
                relax(search, graph.head[arc], search.labels[node].cost + graph.cost[arc], arc)
        node = pop(search)
    while search.labels[node].parent != NONE:
        arc = search.labels[node].parent
        genes[arc] |= 1 << day
        _set_gene(graph, state, arc, genes[arc])
        node = graph.tail[arc]
    return True
