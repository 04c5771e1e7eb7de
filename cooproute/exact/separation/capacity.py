"""Greedy separation of rounded capacity inequalities."""

import math

import numpy as np

from cooproute.compiled.jit import allocating_entry
from cooproute.graph.min_cut import MAX_WORK, adjacency
from cooproute.model.arrays import Floats, Indices, Mask

MIN_VIOLATION = 0.02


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
    """Grow a set from each seed, write its most violated stage to `sets`, and count those written.

    If the seed is the depot, the set's complement grows instead. `load` is each edge's demand as a
    share of a vehicle, and counts for every set that the edge touches. `extra` is added to the load
    of every set. `noise` has a random number between 0 and 1 for each seed and each node.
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
    # The change in the boundary's weight, and in the set's load, if a node were taken next.
    boundary_delta, load_delta = np.zeros(nodes, np.float64), np.zeros(nodes, np.float64)
    taken, frontier = np.zeros(nodes, np.intp), np.zeros(nodes, np.intp)
    seen = np.zeros(nodes, np.bool_)
    for attempt in range(len(seeds)):
        if count == len(sets) or work > MAX_WORK:
            break
        complement, greed = seeds[attempt] == depot, 2 * max(0.0, 1.5 * noise[attempt] - 0.3)
        # Favour small sets: on a large graph most violated sets are small, and their cuts are
        # sparse.
        max_size = nodes if complement else max(60, int(nodes * noise[attempt + 1] ** 3))
        for node in range(nodes):
            boundary_delta[node], seen[node] = degree[node], node == depot or node == seeds[attempt]
            load_delta[node] = -own[node] if complement else own[node] + touching[node]
        boundary, carried = 0.0, extra + total * complement
        frontier[0], waiting, size, best, best_size = seeds[attempt], 1, 0, MIN_VIOLATION, 0
        while waiting and size < min(max_size, nodes - 1):
            choice, least = 0, np.inf
            for i in range(waiting):
                score = (
                    boundary_delta[frontier[i]]
                    - greed * load_delta[frontier[i]]
                    + 0.1 * noise[attempt + frontier[i]]
                )
                if score < least:
                    choice, least = i, score
            node, waiting, work = frontier[choice], waiting - 1, work + waiting + 8
            frontier[choice], taken[size], size = frontier[waiting], node, size + 1
            boundary, carried = boundary + boundary_delta[node], carried + load_delta[node]
            for arc in arcs[first[node] : first[node + 1]]:
                other = target[arc]
                boundary_delta[other] -= 2 * weight[arc // 2]
                load_delta[other] -= load[arc // 2]
                if not seen[other]:
                    seen[other], frontier[waiting], waiting = True, other, waiting + 1
            violation = 2 * math.ceil(carried - 1e-11) - boundary
            if violation > best:
                best, best_size = violation + 1e-6, size
        work += nodes
        if best_size:
            for node in range(nodes):
                sets[count, node] = complement
            for node in taken[:best_size]:
                sets[count, node] = not complement
            count += 1
    return count
