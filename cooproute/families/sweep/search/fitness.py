"""Prices a schedule by solving each day's rural postman problem (Dussault, 2.5.3).

A *schedule* has a gene for each arc, with a bit for each day on which it must be driven. The
balancing flow is kept from one schedule to the next, so a small change takes a few short searches.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cooproute.compiled.jit import entry, kernel, signed, subroutine
from cooproute.families.sweep.graph import Town
from cooproute.graph.dijkstra import NONE, Dijkstra, forget, new_search, offer, pop
from cooproute.graph.min_cost_flow import UNLIMITED, Residual, drain, new_residual
from cooproute.model.arrays import Floats, Indices

Genes: TypeAlias = NDArray[np.uint8]

CHANGE = 1e-9  # of the cost, for each changed sign, so that none changes for nothing


class Tours(NamedTuple):
    """The second day's nodes and edges follow the first's in `flow`."""

    genes: Genes
    flow: Residual
    search: Dijkstra
    nodes: Indices  # all, in random order
    reached: Indices  # by node of one day: 1 if the tour gets there
    stack: Indices


class Saved(NamedTuple):
    genes: Genes
    room: Indices
    potential: Floats


def new_tours(town: Town, rng: np.random.Generator) -> Tours:
    """Begin with no sides, whose supplies `balance` will add."""
    nodes, edges = len(town.leaving.first) - 1, slice(len(town.twin), None)
    tail, head = (np.r_[ends[edges], ends[edges] + nodes] for ends in (town.tail, town.head))
    supplies = np.zeros((2, nodes), np.intp)
    supplies[:, town.source] += 1
    supplies[:, town.sink] -= 1
    costs, room = np.tile(town.cost[edges], 2), np.full(len(tail), UNLIMITED)
    flow, genes = (
        new_residual(tail, head, costs, room, supplies.ravel()),
        np.zeros(len(town.tail), np.uint8),
    )
    marks, stack = np.zeros((2, nodes), np.intp)
    return Tours(genes, flow, new_search(2 * nodes), rng.permutation(2 * nodes), marks, stack)


def saved(tours: Tours) -> Saved:
    return Saved(tours.genes.copy(), tours.flow.room.copy(), tours.flow.potential.copy())


def drives(town: Town, tours: Tours) -> Indices:
    """Count by day how often each arc is driven."""
    counts = (tours.genes >> np.arange(2)[:, None] & 1).astype(np.intp)
    counts[:, len(town.twin) :] += tours.flow.room[1::2].reshape(2, -1)
    return counts


@subroutine
def copy_state(source: Saved, target: Saved) -> None:
    for index in range(len(source.genes)):
        target.genes[index] = source.genes[index]
    for index in range(len(source.room)):
        target.room[index] = source.room[index]
    for index in range(len(source.potential)):
        target.potential[index] = source.potential[index]


@entry
def adopt(town: Town, tours: Tours, genes: Genes) -> float:
    return fitness(town, tours, genes, np.inf)


@subroutine
def fitness(town: Town, tours: Tours, genes: Genes, limit: float) -> float:
    """Give the length of the tours, or any value above `limit` if they are longer than that.

    The edges that join the tours up are written into the schedule.
    """
    for arc in range(len(genes)):
        if genes[arc] != tours.genes[arc]:
            _set(town, tours, arc, genes[arc])
    cost = _balance(town, tours)
    for day in range(2):
        while cost <= limit and _join_nearest(town, tours, day, genes):
            cost = _balance(town, tours)
    return cost


@kernel
def _set(town: Town, tours: Tours, arc: int, gene: int) -> None:
    for day in range(2):
        more = (signed(gene) >> day & 1) - (signed(tours.genes[arc]) >> day & 1)
        tours.flow.excess[day * len(tours.stack) + town.head[arc]] += more
        tours.flow.excess[day * len(tours.stack) + town.tail[arc]] -= more
    tours.genes[arc] = gene


@subroutine
def _balance(town: Town, tours: Tours) -> float:
    drain(tours.flow, tours.search, tours.nodes)
    sides, room, genes = len(town.twin), tours.flow.room, tours.genes
    edges, cost, changes = len(genes) - sides, 0.0, 0
    for side in range(sides):
        cost += town.cost[side]
        changes += genes[side] == 2 - town.sign[side]
    for edge in range(edges):
        forced = (signed(genes[sides + edge]) + 1) >> 1
        cost += town.cost[sides + edge] * (
            forced + room[2 * edge + 1] + room[2 * (edges + edge) + 1]
        )
    return float(cost * (1 + CHANGE * changes))


@subroutine
def _join_nearest(town: Town, tours: Tours, day: int, genes: Genes) -> bool:
    """Force a shortest path to the nearest side that the day's tour misses, if there is one."""
    sides, reached, stack, leaving = len(town.twin), tours.reached, tours.stack, town.leaving
    first_edge = day * (len(genes) - sides) - sides
    reached[:] = 0
    reached[town.source], stack[0], size = 1, town.source, 1
    while size:
        node, size = stack[size - 1], size - 1
        for index in range(leaving.first[node], leaving.first[node + 1]):
            arc = leaving.items[index]
            flows = arc >= sides and tours.flow.room[2 * (first_edge + arc) + 1] > 0
            if reached[town.head[arc]] == 0 and (flows or genes[arc] & (1 << day)):
                reached[town.head[arc]], stack[size], size = 1, town.head[arc], size + 1
    missed = False
    for side in range(sides):
        if genes[side] & (1 << day) and reached[town.tail[side]] <= 0:
            reached[town.tail[side]], missed = NONE, True
    if not missed:
        return False
    search = tours.search
    forget(search)
    for node in range(len(reached)):
        if reached[node] > 0:
            offer(search, node, 0.0, NONE)
    node = pop(search)
    while reached[node] != NONE:
        for index in range(leaving.first[node], leaving.first[node + 1]):
            arc = leaving.items[index]
            if arc >= sides:
                offer(search, town.head[arc], search.labels[node].cost + town.cost[arc], arc)
        node = pop(search)
    while search.labels[node].before != NONE:
        arc = search.labels[node].before
        genes[arc] |= 1 << day
        _set(town, tours, arc, genes[arc])
        node = town.tail[arc]
    return True
