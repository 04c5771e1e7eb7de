"""The labels and the heap of Dijkstra's algorithm, for searches that see little of a graph."""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, subroutine
from cooproute.model.arrays import Indices, Records

NONE = -1

# A label counts only if it bears the search's stamp, so none need be cleared.
LABEL = np.dtype([("cost", "f8"), ("stamp", "i8"), ("before", "i8"), ("place", "i8")], align=True)
TOP = np.dtype([("stamp", "i8"), ("size", "i8")], align=True)


class Dijkstra(NamedTuple):
    labels: Records  # LABEL
    heap: Indices
    top: Records  # one TOP


def new_search(nodes: int) -> Dijkstra:
    return Dijkstra(np.zeros(nodes, LABEL), np.zeros(nodes, np.intp), np.zeros(1, TOP))


@kernel
def forget(search: Dijkstra) -> None:
    search.top[0].stamp += 1
    search.top[0].size = 0


@kernel
def offer(search: Dijkstra, node: int, cost: float, before: int) -> None:
    top, heap, labels, label = search.top[0], search.heap, search.labels, search.labels[node]
    if label.stamp != top.stamp:
        label.stamp, label.place, label.cost = top.stamp, top.size, np.inf
        top.size += 1
    if cost < label.cost:
        label.cost, label.before, place = cost, before, label.place
        while place > 0 and labels[heap[(place - 1) >> 1]].cost > cost:
            heap[place] = heap[(place - 1) >> 1]
            labels[heap[place]].place, place = place, (place - 1) >> 1
        heap[place], label.place = node, place


@subroutine
def pop(search: Dijkstra) -> int:
    top, heap, labels = search.top[0], search.heap, search.labels
    if top.size == 0:
        return NONE
    nearest = heap[0]
    top.size -= 1
    last, place = heap[top.size], 0
    while 2 * place + 1 < top.size:
        child = 2 * place + 1
        child += child + 1 < top.size and labels[heap[child + 1]].cost < labels[heap[child]].cost
        if labels[heap[child]].cost >= labels[last].cost:
            break
        heap[place] = heap[child]
        labels[heap[place]].place, place = place, child
    heap[place], labels[last].place = last, place
    return int(nearest)
