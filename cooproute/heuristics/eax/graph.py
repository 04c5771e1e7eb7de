"""One route as a symmetric travelling salesman problem.

Where costs are symmetric, a customer is one node. Any other task is a pair of nodes, its start and
its end, joined by an edge that every tour keeps (Jonker and Volgenant 1983). On symmetric costs a
tour may pass a pair either way, which chooses the street's direction. Otherwise an edge must lead
from an end to a start, so each task keeps the direction that it was given.
"""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed
from cooproute.heuristics.route.costs import Costs, legs
from cooproute.heuristics.route.legs import leg
from cooproute.heuristics.route.neighbours import least_columns
from cooproute.heuristics.route.tasks import Tasks, task_count
from cooproute.model.arrays import Floats, Ids, Indices

NEIGHBOURS = 24


class TourGraph(NamedTuple):
    costs: Costs
    extent: Floats  # as in `Tasks`
    paired: bool  # whether task t is the nodes 2t and 2t + 1. The depot comes last.
    directed: bool
    enters: Ids  # the visit that a route makes if it enters a task at each node
    leaves: Ids
    neighbours: Ids  # the nearest nodes
    gaps: Floats  # the costs of the edges to those; a short list is filled with infinity
    noise: float  # a gain up to this may be a rounding error


def tour_graph(data: Tasks, sequence: Ids) -> TourGraph:
    """Describe the tours through all tasks. `sequence` gives directions, where those are fixed."""
    visits = np.empty(task_count(data) + 1, np.uint32)
    visits[data.task[sequence]] = sequence
    paired = not data.symmetric or data.depot > task_count(data)
    enters = leaves = visits
    if paired:
        enters = np.c_[visits, data.reverse[visits]].ravel()
        leaves = data.reverse[enters]
    if not data.symmetric:
        enters = leaves = visits.repeat(2)
    trips = legs(data.costs, data.depot, visits) + legs(data.costs, visits, data.depot)
    noise = 1e-12 * float(trips.max(where=trips < data.forbidden, initial=data.extent.max()))
    unranked = enters, data.extent
    graph = TourGraph(
        data.costs, data.extent, paired, not data.symmetric, enters, leaves, *unranked, noise
    )
    neighbours, gaps = _nearest(data, graph, visits)
    return graph._replace(neighbours=neighbours, gaps=gaps)


def order_of(data: Tasks, graph: TourGraph, sequence: Ids) -> Ids:
    """Give the nodes in the order in which a route passes them."""
    tasks = data.task[sequence]
    if not graph.paired:
        return np.asarray(tasks)
    starts = 2 * tasks + ((graph.enters[2 * tasks] != sequence) & (not graph.directed))
    return np.asarray(np.c_[starts, starts ^ 1].ravel(), np.uint32)


def sequence_from(graph: TourGraph, order: Ids) -> Ids:
    last = int(order.argmax())  # the depot's end, where nodes are paired
    order = np.roll(order, -last - 1)
    if graph.paired and order[0] == order[-1] - 1:
        order = np.roll(order[::-1], -1)
    return np.asarray(graph.enters[order[:: 1 + graph.paired]])


@kernel
def edge(graph: TourGraph, a: int, b: int) -> float:
    """Give an edge's cost. Removing the edge of a pair, or adding a forbidden one, never pays."""
    if not graph.paired:
        return leg(graph.costs, a, b)
    if a ^ b == 1:
        return -math.inf
    if graph.directed and (a ^ b) & 1 == 0:
        return math.inf
    a, b = (a, b) if a & 1 else (b, a)
    tail, head = signed(graph.leaves[a]), signed(graph.enters[b])
    return float(leg(graph.costs, tail, head) - graph.extent[tail] - graph.extent[head])


def _edges(graph: TourGraph, a: Indices, b: Indices) -> Floats:
    """Give the costs of many edges at once, or infinity where a tour cannot gain that edge."""
    a, b = np.where(a & 1, a, b), np.where(a & 1, b, a)
    tails, heads = graph.leaves[a], graph.enters[b]
    costs = legs(graph.costs, tails, heads) - graph.extent[tails] - graph.extent[heads]
    barred = ((a ^ b) <= graph.paired) | (graph.directed & ((a ^ b) & 1 == 0))
    return np.where(barred, np.inf, costs.clip(0))


def _nearest(data: Tasks, graph: TourGraph, visits: Ids) -> tuple[Ids, Floats]:
    """Rank the nodes of each task's neighbours and of the depot, and for the depot all nodes."""
    width, nodes = 1 + graph.paired, np.arange(len(graph.enters))
    tasks = data.task[data.neighbours[visits[:-1], : width * NEIGHBOURS]].astype(np.intp)
    tasks = np.sort(np.c_[tasks, np.full(len(tasks), len(tasks))]).repeat(width, axis=0)
    repeated = (np.diff(tasks, prepend=-1) == 0).repeat(width, axis=1)
    near = (width * tasks[:, :, None] + np.arange(width)).reshape(len(tasks), -1)
    gaps = np.where(repeated, np.inf, _edges(graph, nodes[:-width, None], near))
    from_depot = _edges(graph, nodes[-width:, None], nodes[None, :])
    count = min(NEIGHBOURS, near.shape[1], len(nodes))
    ranks, depot_ranks = least_columns(gaps, count), least_columns(from_depot, count)
    neighbours = np.r_[np.take_along_axis(near, ranks, 1), depot_ranks].astype(np.uint32)
    return neighbours, np.r_[
        np.take_along_axis(gaps, ranks, 1), np.take_along_axis(from_depot, depot_ranks, 1)
    ]
