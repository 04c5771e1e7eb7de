"""Node potentials that bound the cost of a small flow, for the disjoint-path inequalities.

Unlike `min_cost_flow`, this takes undirected edges and a set of sinks, and finds each path by the
Bellman-Ford algorithm, whose last distances are the potentials that the inequalities use.
"""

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
    """Send `paths` units from the depot into the set `inside`, and say whether that is possible.

    Edge e carries at most capacity[e] units, at a cost of load[e] each. `distance` receives a dual
    solution. It is feasible, but for several paths it need not be optimal.
    """
    nodes = len(inside)
    first, arcs, target = adjacency(nodes, tail, head)
    flow = np.zeros(len(target), np.intp)
    parent, queue = np.zeros(nodes, np.intp), np.zeros(nodes, np.intp)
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
                length = distance[node] + (-load[arc // 2] if flow[arc] < 0 else load[arc // 2])
                if flow[arc] < capacity[arc // 2] and length < distance[to] - 1e-12:
                    distance[to], parent[to] = length, arc
                    if not queued[to]:
                        queued[to], queue[size % nodes], size = True, to, size + 1
        if end < 0:
            return False
        farthest = distance[end]
        for node in range(nodes):
            distance[node] = farthest if inside[node] else min(distance[node], farthest)
        while end != depot:
            flow[parent[end]] += 1
            flow[parent[end] ^ 1] -= 1
            end = target[parent[end] ^ 1]
    return True
