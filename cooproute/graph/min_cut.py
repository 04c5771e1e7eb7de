"""Components and minimum cuts of undirected graphs with fractional weights."""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import allocating
from cooproute.model.arrays import Floats, Indices, Mask

TINY = 1e-7
# Roughly the edges that a separation kernel may scan, so that it returns promptly.
MAX_WORK = 20_000_000


class Adjacency(NamedTuple):
    """Edge e has arcs 2e and 2e + 1. Those that leave node v are arcs[first[v] : first[v + 1]]."""

    first: Indices
    arcs: Indices
    target: Indices  # by arc: the node that it enters


@allocating
def grouped(keys: Indices, count: int) -> tuple[Indices, Indices]:
    """The kernels' version of `model.lists.grouped`, by counting sort."""
    first, order = np.zeros(count + 2, np.intp), np.zeros(len(keys), np.intp)
    for key in keys:
        first[key + 2] += 1
    for key in range(count):
        first[key + 2] += first[key + 1]
    for position in range(len(keys)):
        order[first[keys[position] + 1]] = position
        first[keys[position] + 1] += 1
    return first, order


@allocating
def adjacency(nodes: int, tail: Indices, head: Indices) -> Adjacency:
    origin, target = np.zeros(2 * len(tail), np.intp), np.zeros(2 * len(tail), np.intp)
    for edge in range(len(tail)):
        origin[2 * edge] = target[2 * edge + 1] = tail[edge]
        target[2 * edge] = origin[2 * edge + 1] = head[edge]
    first, arcs = grouped(origin, nodes)
    return Adjacency(first, arcs, target)


@allocating
def components(nodes: int, tail: Indices, head: Indices, weight: Floats, least: float) -> Indices:
    """Label each node with the lowest node of its component, among edges of weight >= `least`."""
    label = np.zeros(nodes, np.intp)
    for node in range(nodes):
        label[node] = node
    for edge in range(len(tail)):
        if weight[edge] >= least:
            a, b = tail[edge], head[edge]
            while label[a] != a:
                label[a] = label[label[a]]
                a = label[a]
            while label[b] != b:
                label[b] = label[label[b]]
                b = label[b]
            label[max(a, b)] = min(a, b)
    for node in range(nodes):
        label[node] = label[label[node]]
    return label


@allocating
def min_cut(
    graph: Adjacency, weight: Floats, source: int, sink: int, enough: float, side: Mask
) -> float:
    """Give the maximum flow by Dinic's algorithm, stopping once it reaches `enough`.

    If it is less than `enough`, `side` marks the source's side of a minimum cut.
    """
    nodes, first, arcs, target = len(side), graph.first, graph.arcs, graph.target
    capacity = np.zeros(len(target), np.float64)
    for arc in range(len(capacity)):
        capacity[arc] = weight[arc // 2]
    level, path = np.zeros(nodes, np.intp), np.zeros(nodes, np.intp)
    cursor, flow = np.zeros(nodes, np.intp), 0.0
    while flow < enough:
        for node in range(nodes):
            side[node], cursor[node] = False, first[node]
        side[source], level[source], path[0], done, size = True, 0, source, 0, 1
        while done < size and not side[sink]:
            node, done = path[done], done + 1
            for arc in arcs[first[node] : first[node + 1]]:
                if capacity[arc] > TINY and not side[target[arc]]:
                    side[target[arc]], level[target[arc]] = True, level[node] + 1
                    path[size], size = target[arc], size + 1
        if not side[sink]:
            break
        node, depth = source, 0
        while depth >= 0:
            if node == sink:
                push = enough
                for arc in path[:depth]:
                    push = min(push, capacity[arc])
                for arc in path[:depth]:
                    capacity[arc] -= push
                    capacity[arc ^ 1] += push
                flow, node, depth = flow + push, source, 0
            elif cursor[node] == first[node + 1]:
                side[node], depth = False, depth - 1
                node = target[path[depth] ^ 1] if depth >= 0 else source
            else:
                arc = arcs[cursor[node]]
                to = target[arc]
                if capacity[arc] > TINY and side[to] and level[to] == level[node] + 1:
                    path[depth], depth, node = arc, depth + 1, to
                else:
                    cursor[node] += 1
    return flow
