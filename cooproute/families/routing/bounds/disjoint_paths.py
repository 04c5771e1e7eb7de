"""The disjoint-path inequalities of Belenguer and Benavent (2003).

A set may need one more vehicle than its own load implies, if vehicles that reach it without
deadheading must serve the streets on the way. Then either its boundary is crossed twice more, or
one of those streets is deadheaded.
"""

import numpy as np

from cooproute.exact.cut import Cut, violated
from cooproute.families.routing.bounds.capacity import vehicles_for
from cooproute.families.routing.bounds.mixed_graph import MixedGraph
from cooproute.families.routing.bounds.street_cuts import boundary, support_of
from cooproute.graph.flow_potentials import potentials
from cooproute.model.arrays import Floats, Mask

MAX_WORK = 20_000_000  # links times paths, in one round of separation


def disjoint_path_cuts(graph: MixedGraph, values: Floats, rng: np.random.Generator) -> list[Cut]:
    support, cuts, work = support_of(graph, values), [], 0
    tries = max(50, 2 * graph.junctions)
    sets = {
        inside.tobytes(): inside
        for extra in (0.1, 0.25, 0.5, 0.9)
        for inside in support.capacity_sets(graph.link_load, rng, tries, extra)
    }
    for inside in sets.values():
        for threshold in (1e-6, 0.34):
            if cut := disjoint_path_cut(graph, inside, values[: graph.deadheads] <= threshold):
                cuts.append(cut)
        work += 20 * len(graph.tail) * graph.min_routes
        if work > MAX_WORK:
            break
    return violated(cuts, values)


def disjoint_path_cut(graph: MixedGraph, inside: Mask, barred: Mask) -> Cut | None:
    """Give a set's inequality, or None if the load on the way needs no further vehicle.

    `barred` marks the deadhead columns that the vehicles are assumed not to use.
    """
    columns, tasks, touched = boundary(graph, inside)
    if not (vehicles := vehicles_for(graph.load[touched])) or inside[graph.depot]:
        return None
    (tail, head), paths, split = graph.links, 2 * vehicles, graph.deadheads
    capacity = np.r_[np.where(barred, 0, paths + 1), np.ones(len(touched), np.intp)]
    load, distance = np.r_[np.zeros(split), graph.load * ~touched], np.zeros(graph.junctions)
    if not potentials(tail, head, capacity, load, inside, graph.depot, paths, distance):
        return None
    # By duality, the potentials bound the load on the way from below, provided that no deadhead
    # joins two junctions of different potential.
    distance[inside], distance[graph.depot] = distance.max(), 0.0
    rise = np.abs(distance[tail] - distance[head])
    on_the_way = paths * distance.max() - (rise - load)[split:].clip(min=0).sum()
    if graph.load[touched].sum() + on_the_way <= vehicles + 1e-9:
        return None
    weights = np.where(rise[:split] > 1e-11, 2.0, 0.0)
    weights[columns] += 1
    used = np.flatnonzero(weights)
    return Cut(used, weights[used], paths - tasks + 2)
