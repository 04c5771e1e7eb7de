"""Greedy search for sets that are entered by fewer vehicles than their load needs."""

import math

import numpy as np

from cooproute.compiled.jit import allocating_entry
from cooproute.graph.min_cut import MAX_WORK, adjacency
from cooproute.model.arrays import Floats, Indices, Mask

WORTH = 0.02  # the least violation


@allocating_entry
def greedy_capacity_sets(
    tail: Indices,
    head: Indices,
    weight: Floats,
    load: Floats,
    depot: int,
    seeds: Indices,
    noise: Floats,
    extra: float,
    sets: Mask,
) -> int:
    """Grow a set from each seed, and keep it where it is most violated.

    From the depot it is the complement that grows. `load` is that of each edge, in vehicles, and
    counts for a set that the edge touches. Every set is charged `extra` besides. `noise` lies
    between 0 and 1, and has an entry for each seed and each node.
    """
    nodes, count, work = sets.shape[1], 0, 0
    first, arcs, target = adjacency(nodes, tail, head)
    degree, touching = np.zeros(nodes, np.float64), np.zeros(nodes, np.float64)
    own, total = np.zeros(nodes, np.float64), 0.0
    for edge in range(len(tail)):
        total += load[edge]
        if tail[edge] == head[edge]:
            own[tail[edge]] += load[edge]
        else:
            for node in (tail[edge], head[edge]):
                degree[node] += weight[edge]
                touching[node] += load[edge]
    # What taking each node would add to the boundary, and to the set's load.
    widens, adds = np.zeros(nodes, np.float64), np.zeros(nodes, np.float64)
    taken, near = np.zeros(nodes, np.intp), np.zeros(nodes, np.intp)
    seen = np.zeros(nodes, np.bool_)
    for attempt in range(len(seeds)):
        if count == len(sets) or work > MAX_WORK:
            break
        shrinks, greed = seeds[attempt] == depot, 2 * max(0.0, 1.5 * noise[attempt] - 0.3)
        # On a large graph most violated sets are small, and the small ones make sparse cuts.
        most = nodes if shrinks else max(60, int(nodes * noise[attempt + 1] ** 3))
        for node in range(nodes):
            widens[node], seen[node] = degree[node], node == depot or node == seeds[attempt]
            adds[node] = -own[node] if shrinks else own[node] + touching[node]
        boundary, carried = 0.0, extra + total * shrinks
        near[0], waiting, size, best, best_size = seeds[attempt], 1, 0, WORTH, 0
        while waiting and size < min(most, nodes - 1):
            choice, least = 0, np.inf
            for i in range(waiting):
                score = widens[near[i]] - greed * adds[near[i]] + 0.1 * noise[attempt + near[i]]
                if score < least:
                    choice, least = i, score
            node, waiting, work = near[choice], waiting - 1, work + waiting + 8
            near[choice], taken[size], size = near[waiting], node, size + 1
            boundary, carried = boundary + widens[node], carried + adds[node]
            for arc in arcs[first[node] : first[node + 1]]:
                other = target[arc]
                widens[other] -= 2 * weight[arc // 2]
                adds[other] -= load[arc // 2]
                if not seen[other]:
                    seen[other], near[waiting], waiting = True, other, waiting + 1
            violation = 2 * math.ceil(carried - 1e-11) - boundary
            if violation > best:
                best, best_size = violation + 1e-6, size
        work += nodes
        if best_size:
            for node in range(nodes):
                sets[count, node] = shrinks
            for node in taken[:best_size]:
                sets[count, node] = not shrinks
            count += 1
    return count
