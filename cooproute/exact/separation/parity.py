"""Odd cuts by Padberg and Rao (1982), with Letchford, Reinelt and Theis's extension to blossoms."""

import numpy as np

from cooproute.compiled.jit import allocating, allocating_entry
from cooproute.graph.min_cut import MAX_WORK, TINY, adjacency, components, grouped, min_cut
from cooproute.model.arrays import Floats, Indices, Mask

MAX_WEIGHT = 0.99  # a boundary at least this heavy gives no useful cut


@allocating_entry
def odd_cut_sets(
    tail: Indices, head: Indices, weight: Floats, flip: Floats, odd: Mask, sets: Mask
) -> int:
    """Find sets with an odd number of `odd` nodes and a boundary that weighs less than 1.

    A set with an even number also qualifies if its boundary stays below 1 after adding the smallest
    `flip` among its edges. That is the cost of changing whether an edge is a tooth of the blossom.
    """
    nodes = len(odd)
    # No light boundary contains a heavy edge, so heavy edges are contracted.
    merged = components(nodes, tail, head, weight, MAX_WEIGHT)
    label = components(nodes, tail, head, weight, TINY)
    first_node, by_part = grouped(label, nodes)
    part_of_edge = np.zeros(len(tail), np.intp)
    for edge in range(len(tail)):
        counts = weight[edge] >= TINY and merged[tail[edge]] != merged[head[edge]]
        part_of_edge[edge] = label[tail[edge]] if counts else nodes
    first_edge, edges = grouped(part_of_edge, nodes + 1)
    local, count, work = np.zeros(nodes, np.intp), 0, 0
    for part in range(nodes):
        members = by_part[first_node[part] : first_node[part + 1]]
        own, size, parity = edges[first_edge[part] : first_edge[part + 1]], 0, False
        for node in members:
            local[node] = size if merged[node] == node else local[merged[node]]
            size, parity = size + (merged[node] == node), parity != odd[node]
        if parity and count < len(sets):
            for node in members:
                sets[count, node] = True
            count += 1
        if size < 2 or count == len(sets) or work > MAX_WORK:
            continue
        tails, heads = np.zeros(len(own), np.intp), np.zeros(len(own), np.intp)
        weights = np.zeros(len(own), np.float64)
        for i in range(len(own)):
            tails[i], heads[i] = local[tail[own[i]]], local[head[own[i]]]
            weights[i] = weight[own[i]]
        tried = min(size, 1 + MAX_WORK // (8 * len(own)))
        parent, value = _gomory_hu_tree(size, tails, heads, weights, tried)
        work += 8 * tried * len(own)
        for child in range(1, tried):
            if value[child] >= MAX_WEIGHT or count == len(sets):
                continue
            below, parity, total, cheapest = _subtree(parent, child), False, 0.0, 1.0
            for node in members:
                parity ^= odd[node] and below[local[node]]
            for i in range(len(own)):
                if below[tails[i]] != below[heads[i]]:
                    total, cheapest = total + weights[i], min(cheapest, flip[own[i]])
            if total + (0.0 if parity else cheapest) < MAX_WEIGHT:
                for node in members:
                    sets[count, node] = below[local[node]]
                count += 1
    return count


@allocating
def _gomory_hu_tree(
    nodes: int, tail: Indices, head: Indices, weight: Floats, tried: int
) -> tuple[Indices, Floats]:
    """Build a Gomory-Hu tree by Gusfield's method, with cuts for only the first `tried` nodes."""
    graph, side = adjacency(nodes, tail, head), np.zeros(nodes, np.bool_)
    parent, value = np.zeros(nodes, np.intp), np.zeros(nodes, np.float64)
    for source in range(1, tried):
        sink = parent[source]
        value[source] = min_cut(graph, weight, source, sink, np.inf, side)
        for node in range(1, nodes):
            if node != source and side[node] and parent[node] == sink:
                parent[node] = source
        if sink and side[parent[sink]]:
            parent[source], parent[sink] = parent[sink], source
            value[source], value[sink] = value[sink], value[source]
    return parent, value


@allocating
def _subtree(parent: Indices, top: int) -> Mask:
    """Mark `top` and its descendants in a tree whose root is node 0."""
    below = np.zeros(len(parent), np.bool_)
    for node in range(len(parent)):
        above = node
        while above and above != top and not below[above]:
            above = parent[above]
        below[node] = above != 0
    return below
