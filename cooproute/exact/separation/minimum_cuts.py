"""Separation of balanced-set, fractional capacity and connectivity cuts by minimum cuts."""

import numpy as np

from cooproute.compiled.jit import allocating_entry
from cooproute.graph.min_cut import MAX_WORK, TINY, adjacency, components, min_cut
from cooproute.model.arrays import Floats, Indices, Mask


@allocating_entry
def min_weight_sets(
    tail: Indices, head: Indices, weight: Floats, node_weight: Floats, sets: Mask
) -> int:
    """Find the set that minimises the weight of its boundary plus those of its nodes.

    Nodes' weights may be negative. This is Nobert and Picard's reduction to a minimum cut. Each
    component of the set is written to a row of `sets`, and the number of rows is returned.
    """
    nodes, edges = len(node_weight), len(tail)
    tails, heads = np.zeros(edges + nodes, np.intp), np.zeros(edges + nodes, np.intp)
    weights = np.zeros(edges + nodes, np.float64)
    for edge in range(edges):
        tails[edge], heads[edge], weights[edge] = tail[edge], head[edge], weight[edge]
    for node in range(nodes):
        tails[edges + node], heads[edges + node] = node, nodes + (node_weight[node] > 0)
        weights[edges + node] = abs(node_weight[node])
    side = np.zeros(nodes + 2, np.bool_)
    min_cut(adjacency(nodes + 2, tails, heads), weights, nodes, nodes + 1, np.inf, side)
    for edge in range(edges):
        weights[edge] *= side[tail[edge]] and side[head[edge]]
    label, row = components(nodes, tail, head, weights, TINY), np.zeros(nodes, np.intp)
    count = 0
    for node in range(nodes):
        if side[node]:
            if label[node] == node:
                row[node], count = count, count + 1
            if row[label[node]] < len(sets):
                sets[row[label[node]], node] = True
    return min(count, len(sets))


@allocating_entry
def weakly_joined_sets(
    tail: Indices, head: Indices, weight: Floats, need: Floats, order: Indices, sets: Mask
) -> int:
    """Find sets without the depot whose boundary weighs less than the `need` of one of their nodes.

    `order` lists the depot and then the nodes to try. The limit on work does not apply to nodes
    that are disconnected from the depot, so it never hides an infeasible integer solution.
    """
    nodes, depot, count, work = len(need), order[0], 0, 0
    graph, label = adjacency(nodes, tail, head), components(nodes, tail, head, weight, TINY)
    side, done = np.zeros(nodes, np.bool_), np.zeros(nodes, np.bool_)
    for start in order[1:]:
        if count == len(sets):
            break
        if done[start] or need[start] <= 0 or (work > MAX_WORK and label[start] == label[depot]):
            continue
        work += 8 * (nodes + len(tail))
        if min_cut(graph, weight, start, depot, need[start], side) < need[start]:
            for node in range(nodes):
                sets[count, node] = side[node]
                done[node] |= side[node]
            count += 1
    return count
