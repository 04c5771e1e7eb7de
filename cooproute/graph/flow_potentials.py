"""The least load that vehicles must take on between the depot and a set of junctions."""

import numpy as np

from cooproute.compiled.jit import allocating_entry
from cooproute.graph.min_cut import adjacency
from cooproute.model.arrays import Floats, Indices, Mask


@allocating_entry
def potentials(
    tail: Indices,
    head: Indices,
    capacity: Indices,
    load: Floats,
    inside: Mask,
    depot: int,
    paths: int,
    distance: Floats,
) -> bool:
    """Send `paths` units from the depot into the set at the least load, by successive paths.

    Edge e carries at most room[e] units, each at load[e]. `distance` is left with a dual solution.
    Say whether they could all be sent.
    """
    nodes = len(inside)
    first, arcs, target = adjacency(nodes, tail, head)
    flow = np.zeros(len(target), np.intp)
    by, queue = np.zeros(nodes, np.intp), np.zeros(nodes, np.intp)
    queued = np.zeros(nodes, np.bool_)
    for _ in range(paths):
        for node in range(nodes):
            distance[node] = np.inf
        distance[depot], queue[0], done, size, end = 0.0, depot, 0, 1, -1
        while done < size:
            node, done = queue[done % nodes], done + 1
            queued[node] = False
            if inside[node]:
                end = node if end < 0 or distance[node] < distance[end] else end
                continue
            for arc in arcs[first[node] : first[node + 1]]:
                to = target[arc]
                reach = distance[node] + (-load[arc // 2] if flow[arc] < 0 else load[arc // 2])
                if flow[arc] < capacity[arc // 2] and reach < distance[to] - 1e-12:
                    distance[to], by[to] = reach, arc
                    if not queued[to]:
                        queued[to], queue[size % nodes], size = True, to, size + 1
        if end < 0:
            return False
        farthest = distance[end]
        for node in range(nodes):
            distance[node] = farthest if inside[node] else min(distance[node], farthest)
        while end != depot:
            flow[by[end]] += 1
            flow[by[end] ^ 1] -= 1
            end = target[by[end] ^ 1]
    return True
