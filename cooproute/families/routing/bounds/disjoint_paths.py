"""The disjoint-path inequalities of Belenguer and Benavent (2003).

A set may need one more vehicle than its own load says, if those that reach it without deadheading
must serve the streets on the way. Then either two more cross its boundary, or one of those streets
is deadheaded.
"""

import numpy as np

from cooproute.exact.cut import Cut, violated
from cooproute.families.routing.bounds.mixed_graph import Ways, vehicles_for
from cooproute.families.routing.bounds.street_cuts import boundary, support_of
from cooproute.graph.flow_potentials import potentials
from cooproute.model.arrays import Floats, Mask

WORK = 20_000_000  # links times paths in a round


def disjoint_path_cuts(ways: Ways, values: Floats, rng: np.random.Generator) -> list[Cut]:
    support, cuts, work = support_of(ways, values), [], 0
    tries = max(50, 2 * ways.junctions)
    sets = {
        inside.tobytes(): inside
        for extra in (0.1, 0.25, 0.5, 0.9)
        for inside in support.capacity_sets(ways.link_load, rng, tries, extra)
    }
    for inside in sets.values():
        for rarely in (1e-6, 0.34):
            if cut := disjoint_path_cut(ways, inside, values[: ways.deadheads] <= rarely):
                cuts.append(cut)
        work += 20 * len(ways.tail) * ways.fewest_routes
        if work > WORK:
            break
    return violated(cuts, values)


def disjoint_path_cut(ways: Ways, inside: Mask, barred: Mask) -> Cut | None:
    """Give the inequality of a set and some of the `barred` deadheads, if there is one."""
    columns, tasks, touched = boundary(ways, inside)
    if not (vehicles := vehicles_for(ways.load[touched])) or inside[ways.depot]:
        return None
    (tail, head), paths, split = ways.links, 2 * vehicles, ways.deadheads
    room = np.r_[np.where(barred, 0, paths + 1), np.ones(len(touched), np.intp)]
    load, distance = np.r_[np.zeros(split), ways.load * ~touched], np.zeros(ways.junctions)
    if not potentials(tail, head, room, load, inside, ways.depot, paths, distance):
        return None
    # By duality, these potentials bound the load on the way if no deadhead crosses their levels.
    distance[inside], distance[ways.depot] = distance.max(), 0.0
    rise = np.abs(distance[tail] - distance[head])
    on_the_way = paths * distance.max() - (rise - load)[split:].clip(min=0).sum()
    if ways.load[touched].sum() + on_the_way <= vehicles + 1e-9:
        return None
    weights = np.where(rise[:split] > 1e-11, 2.0, 0.0)
    weights[columns] += 1
    used = np.flatnonzero(weights)
    return Cut(used, weights[used], paths - tasks + 2)
