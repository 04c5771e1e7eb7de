"""The inequalities of Bode et al. (2014) on the sum of all routes, and those on one route."""

import numpy as np

from cooproute.exact.cut import Cut, violated
from cooproute.exact.separation.sets import Support, teeth_of
from cooproute.families.routing.bounds.mixed_graph import Ways, vehicles_for
from cooproute.model.arrays import Floats, Indices, Mask


def support_of(ways: Ways, values: Floats) -> Support:
    return Support(ways.junctions, ways.depot, *ways.links, ways.by_link(values))


def boundary(ways: Ways, inside: Mask) -> tuple[Indices, int, Mask]:
    """Give the deadheads that cross into a set, how many tasks do, and the tasks that touch it."""
    tail, head = (inside[ends] for ends in ways.links)
    crosses, split = tail != head, ways.deadheads
    tasks = int(np.count_nonzero(crosses[split:]))
    return np.flatnonzero(crosses[:split]), tasks, (tail | head)[split:]


def crossing_cut(ways: Ways, inside: Mask) -> Cut:
    """The stronger of the odd-cut (5b) and capacity (5c) inequalities of a set."""
    columns, tasks, touched = boundary(ways, inside)
    vehicles = 0 if inside[ways.depot] else vehicles_for(ways.load[touched])
    return Cut(columns, np.ones(len(columns)), max(2 * vehicles - tasks, tasks % 2))


def crossing_cuts(ways: Ways, values: Floats, rng: np.random.Generator, tries: int) -> list[Cut]:
    support, tail = support_of(ways, values), ways.links[0]
    need = np.zeros(ways.junctions)
    need[tail[ways.deadheads :]] = 2
    sets = support.odd_sets(np.arange(len(tail)) >= ways.deadheads)
    sets += support.capacity_sets(ways.link_load, rng, tries)
    cuts = violated((crossing_cut(ways, inside) for inside in sets), values)
    return cuts or violated(
        (crossing_cut(ways, s) for s in support.connectivity_sets(need, rng)), values
    )


def balance_cuts(ways: Ways, values: Floats) -> list[Cut]:
    """The balanced-set conditions (1e) and (5d)."""
    if not ways.directed.any():
        return []
    cuts, support = [], Support(ways.junctions, ways.depot, ways.tail, ways.head, values)
    for inside in support.unbalanced_sets(ways.directed):
        columns = np.flatnonzero(inside[ways.tail] != inside[ways.head])
        enters = ways.directed[columns] & inside[ways.head[columns]]
        cuts.append(Cut(columns, np.where(enters, -1.0, 1.0), 0))
    return violated(cuts, values)


def route_cuts(ways: Ways, values: Floats, rng: np.random.Generator) -> list[Cut]:
    """Connectivity (1f), balance (1e) and blossom (2) inequalities for one vehicle's columns."""
    support, served = support_of(ways, values), ways.by_link(values)[ways.deadheads :]
    tail, head = (ends[ways.deadheads :] for ends in ways.links)
    need, cuts = np.zeros(ways.junctions), []
    np.maximum.at(need, np.concatenate([tail, head]), np.tile(2 * served, 2))
    for inside in support.connectivity_sets(need, rng):
        task = np.argmax(served * (inside[tail] | inside[head]))
        weights = (inside[ways.tail] != inside[ways.head]) - 2.0 * (ways.task == task)
        cuts.append(_sparse(weights, 0))
    for inside in support.odd_sets(np.arange(len(ways.links[0])) >= ways.deadheads):
        tasks = np.flatnonzero(inside[tail] != inside[head])
        signs = np.ones(len(served) + 1)  # the last is for deadheads
        signs[tasks[teeth_of(served[tasks])]] = -1
        if len(tasks):
            weights = (inside[ways.tail] != inside[ways.head]) * signs[ways.task]
            cuts.append(_sparse(weights, 1 - int(np.count_nonzero(signs < 0))))
    return violated(cuts, values) + balance_cuts(ways, values)


def junction_rows(ways: Ways) -> tuple[list[Indices], list[Cut]]:
    """Give the columns that meet each junction, and the balance conditions of single junctions."""
    proper = np.flatnonzero(ways.tail != ways.head)
    ends = np.r_[ways.tail[proper], ways.head[proper]]
    order = np.argsort(ends, kind="stable")
    meeting = np.split(np.tile(proper, 2)[order], np.bincount(ends, None, ways.junctions).cumsum())
    balances = []
    for junction, columns in enumerate(meeting[:-1]):
        if (arcs := ways.directed[columns]).any():
            enters = ways.head[columns] == junction
            balances += [Cut(columns, 1 - 2.0 * (arcs & way), 0) for way in (enters, ~enters)]
    return meeting[:-1], balances


def service_rows(ways: Ways) -> list[Cut]:
    """Each task is served once."""
    columns = np.split(np.arange(len(ways.task)), ways.first)[1:]
    return [Cut(own, np.ones(len(own)), 1) for own in columns]


def _sparse(weights: Floats, least: float) -> Cut:
    columns = np.flatnonzero(weights)
    return Cut(columns, weights[columns], least)
