"""The inequalities of Bode et al. (2014), with their numbers there, and their separation."""

import numpy as np

from cooproute.exact.cut import Cut, violated
from cooproute.exact.separation.sets import Support, teeth_of
from cooproute.families.routing.bounds.capacity import vehicles_for
from cooproute.families.routing.bounds.mixed_graph import MixedGraph
from cooproute.model.arrays import Floats, Indices, Mask


def support_of(graph: MixedGraph, values: Floats) -> Support:
    return Support(graph.junctions, graph.depot, *graph.links, graph.by_link(values))


def boundary(graph: MixedGraph, inside: Mask) -> tuple[Indices, int, Mask]:
    """Give the deadheads that cross a set's boundary, how many tasks do, and which touch it."""
    tail, head = (inside[ends] for ends in graph.links)
    crosses, split = tail != head, graph.deadheads
    tasks = int(np.count_nonzero(crosses[split:]))
    return np.flatnonzero(crosses[:split]), tasks, (tail | head)[split:]


def odd_or_capacity_cut(graph: MixedGraph, inside: Mask) -> Cut:
    """Give the stronger of a set's odd-cut (5b) and capacity (5c) inequalities."""
    columns, tasks, touched = boundary(graph, inside)
    vehicles = 0 if inside[graph.depot] else vehicles_for(graph.load[touched])
    return Cut(columns, np.ones(len(columns)), max(2 * vehicles - tasks, tasks % 2))


def odd_and_capacity_cuts(
    graph: MixedGraph, values: Floats, rng: np.random.Generator, tries: int
) -> list[Cut]:
    support, tail = support_of(graph, values), graph.links[0]
    need = np.zeros(graph.junctions)
    need[tail[graph.deadheads :]] = 2
    sets = support.odd_sets(np.arange(len(tail)) >= graph.deadheads)
    sets += support.capacity_sets(graph.link_load, rng, tries)
    cuts = violated((odd_or_capacity_cut(graph, inside) for inside in sets), values)
    return cuts or violated(
        (odd_or_capacity_cut(graph, s) for s in support.connectivity_sets(need, rng)), values
    )


def balanced_set_cuts(graph: MixedGraph, values: Floats) -> list[Cut]:
    """Separate the balanced-set conditions (1e) and (5d)."""
    if not graph.directed.any():
        return []
    cuts, support = [], Support(graph.junctions, graph.depot, graph.tail, graph.head, values)
    for inside in support.unbalanced_sets(graph.directed):
        columns = np.flatnonzero(inside[graph.tail] != inside[graph.head])
        enters = graph.directed[columns] & inside[graph.head[columns]]
        cuts.append(Cut(columns, np.where(enters, -1.0, 1.0), 0))
    return violated(cuts, values)


def vehicle_cuts(graph: MixedGraph, values: Floats, rng: np.random.Generator) -> list[Cut]:
    """Separate the connectivity (1f), blossom (2) and balanced-set (1e) cuts of one vehicle."""
    support, served = support_of(graph, values), graph.by_link(values)[graph.deadheads :]
    tail, head = (ends[graph.deadheads :] for ends in graph.links)
    need, cuts = np.zeros(graph.junctions), []
    np.maximum.at(need, np.concatenate([tail, head]), np.tile(2 * served, 2))
    for inside in support.connectivity_sets(need, rng):
        task = np.argmax(served * (inside[tail] | inside[head]))
        weights = (inside[graph.tail] != inside[graph.head]) - 2.0 * (graph.task == task)
        cuts.append(_sparse(weights, 0))
    for inside in support.odd_sets(np.arange(len(graph.links[0])) >= graph.deadheads):
        tasks = np.flatnonzero(inside[tail] != inside[head])
        signs = np.ones(len(served) + 1)  # The last entry is for deadheads, whose task is -1.
        signs[tasks[teeth_of(served[tasks])]] = -1
        if len(tasks):
            weights = (inside[graph.tail] != inside[graph.head]) * signs[graph.task]
            cuts.append(_sparse(weights, 1 - int(np.count_nonzero(signs < 0))))
    return violated(cuts, values) + balanced_set_cuts(graph, values)


def junction_rows(graph: MixedGraph) -> tuple[list[Indices], list[Cut]]:
    """Give the columns incident to each junction, and the balance conditions of single ones."""
    proper = np.flatnonzero(graph.tail != graph.head)
    ends = np.r_[graph.tail[proper], graph.head[proper]]
    order = np.argsort(ends, kind="stable")
    incident = np.split(
        np.tile(proper, 2)[order], np.bincount(ends, None, graph.junctions).cumsum()
    )
    balances = []
    for junction, columns in enumerate(incident[:-1]):
        if (arcs := graph.directed[columns]).any():
            enters = graph.head[columns] == junction
            balances += [Cut(columns, 1 - 2.0 * (arcs & way), 0) for way in (enters, ~enters)]
    return incident[:-1], balances


def service_rows(graph: MixedGraph) -> list[Cut]:
    """Give the equations (1b), which serve each task once."""
    columns = np.split(np.arange(len(graph.task)), graph.first)[1:]
    return [Cut(own, np.ones(len(own)), 1) for own in columns]


def _sparse(weights: Floats, rhs: float) -> Cut:
    columns = np.flatnonzero(weights)
    return Cut(columns, weights[columns], rhs)
